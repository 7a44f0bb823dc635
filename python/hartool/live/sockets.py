"""A port for a client to open: a pty, or else a TCP port on loopback."""

import os
import socket


class Pty:
    def __init__(self) -> None:
        import tty

        self._master, other = os.openpty()
        tty.setraw(other)
        self.name = os.ttyname(other)
        os.close(other)
        os.set_blocking(self._master, False)

    def read(self) -> bytes | None:
        """Return what the client has sent, or None while no client is there."""
        try:
            return os.read(self._master, 4096) or None
        except BlockingIOError:
            return b""
        except OSError:
            return None

    def write(self, data: bytes) -> int:
        try:
            return os.write(self._master, data)
        except OSError:
            return 0

    def close(self) -> None:
        os.close(self._master)


class TcpPort:
    def __init__(self) -> None:
        self._server = socket.create_server(("127.0.0.1", 0))
        self._server.setblocking(False)
        self._client: socket.socket | None = None
        self.name = f"socket://127.0.0.1:{self._server.getsockname()[1]}"

    def read(self) -> bytes | None:
        try:
            if self._client is None:
                self._client = self._server.accept()[0]
                self._client.setblocking(False)
            if data := self._client.recv(4096):
                return data
        except BlockingIOError:
            return None if self._client is None else b""
        except OSError:
            pass
        self._drop()
        return None

    def write(self, data: bytes) -> int:
        try:
            return self._client.send(data) if self._client else 0
        except OSError:
            return 0

    def close(self) -> None:
        self._drop()
        self._server.close()

    def _drop(self) -> None:
        if self._client:
            self._client.close()
        self._client = None


def open_port() -> Pty | TcpPort:
    return Pty() if hasattr(os, "openpty") else TcpPort()
