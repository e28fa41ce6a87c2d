"""Getting the packing kernels ready behind the window, while the user is still choosing parts."""

from threading import Event

from PySide6.QtCore import QObject

from snugpack_app.window.lanes import Lane

_COMPILING = "Compiling the packing kernels, once for this computer"


class KernelLoader(Lane):
    """A run waits for `idle`, so that it does not compile the same kernels a second time."""

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.idle = Event()
        self.idle.set()

    def load(self) -> None:
        self.idle.clear()
        self.submit(self._load)

    def _load(self) -> None:
        from snugpack.frontend import compile_in_background, load_kernels, needs_compiling

        try:
            if needs_compiling():
                for _ in compile_in_background():
                    if not self.announce(_COMPILING):
                        return  # which drops the generator, and so ends the compilers
            # Otherwise this would compile on this thread, and a closing window would have to wait for it.
            if not needs_compiling():
                load_kernels()
        finally:
            self.idle.set()
