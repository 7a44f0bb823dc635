"""The errors that hartool raises on purpose."""


class HartoolError(Exception):
    """A failure whose message is complete: it is shown to users without a traceback."""


class InputError(HartoolError, ValueError):
    """A file, option or model that cannot be used, or a tool that is not installed."""


class TargetError(HartoolError):
    """Firmware that did not build, boot or answer."""
