"""The public test models, which lie beside the repository and may be absent."""

from pathlib import Path

import pytest

MODELS = Path(__file__).parents[3] / "shared" / "lp"
needs_models = pytest.mark.skipif(not MODELS.is_dir(), reason="the folder of public models is absent")
