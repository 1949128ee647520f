"""The stream that zip archives are written to."""

from typing import BinaryIO


class ForwardOnly:
    """Keeps zipfile from seeking back to mend its headers, which would corrupt a stream opened by the shell's >>.

    It counts its own position, so a file and a pipe get the same bytes.
    """

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._position = 0

    def write(self, data: bytes) -> int:
        self._stream.write(data)
        self._position += len(data)
        return len(data)

    def tell(self) -> int:
        return self._position

    def flush(self) -> None:
        self._stream.flush()

    def close(self) -> None:
        """The owner of the stream does that."""
