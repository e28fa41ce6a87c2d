"""Finding out, before VTK is loaded, whether it could draw here. Without OpenGL it would crash."""

from enum import Enum, auto
from functools import cache

from PySide6.QtGui import QGuiApplication, QOffscreenSurface, QOpenGLContext, QSurfaceFormat

NEEDED_VERSION = (3, 2)
_GL_RENDERER = 0x1F01
_SOFTWARE_RENDERERS = ("llvmpipe", "softpipe", "swiftshader", "basic render", "software")


class Graphics(Enum):
    NONE = auto()
    SOFTWARE = auto()
    HARDWARE = auto()


def surface_format() -> QSurfaceFormat:
    """What VTK needs. It must be the default before the first window is made."""
    wanted = QSurfaceFormat()
    wanted.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
    wanted.setVersion(*NEEDED_VERSION)
    wanted.setProfile(QSurfaceFormat.OpenGLContextProfile.CoreProfile)
    wanted.setDepthBufferSize(24)
    return wanted


@cache
def probe_graphics() -> Graphics:
    if QGuiApplication.platformName() in ("offscreen", "minimal"):
        return Graphics.NONE
    context = QOpenGLContext()
    context.setFormat(surface_format())
    if not context.create() or context.format().version() < NEEDED_VERSION or context.isOpenGLES():
        return Graphics.NONE
    surface = QOffscreenSurface()
    surface.setFormat(context.format())
    surface.create()
    if not context.makeCurrent(surface):
        return Graphics.NONE
    renderer = str(context.functions().glGetString(_GL_RENDERER)).lower()
    context.doneCurrent()
    QSurfaceFormat.setDefaultFormat(surface_format())
    return Graphics.SOFTWARE if any(name in renderer for name in _SOFTWARE_RENDERERS) else Graphics.HARDWARE
