"""For the installed Python: opens a sample as `snugpack FILE` does, and closes it once shown."""

from PySide6.QtCore import QTimer
from PySide6.QtOpenGLWidgets import QOpenGLWidget
from PySide6.QtWidgets import QApplication

from snugpack_app.cli import main
from snugpack_app.samples import sample_jobs


def close_once_shown() -> None:
    if dialog := QApplication.activeModalWidget():
        print("A dialog opened:", getattr(dialog, "text", dialog.windowTitle)(), flush=True)
        QApplication.exit(1)
    for window in QApplication.topLevelWidgets():
        draws = any(view.isVisible() and view.isValid() for view in window.findChildren(QOpenGLWidget))
        if draws and sample.stem in window.windowTitle():
            print("shown", flush=True)
            window.close()


if __name__ == "__main__":
    sample = sample_jobs()[0]
    application = QApplication([])
    timer = QTimer(interval=250)
    timer.timeout.connect(close_once_shown)
    timer.start()
    main([str(sample)])
