"""agppa's binary model file: a NumPy archive whose arrays are mapped into memory. docs/model-files.md lists them."""

FORMAT_VERSION = 1
VERSION_KEY = "agppa_model_version"  # the array that marks an archive as a model
