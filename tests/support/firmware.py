"""Building and running an exported project on whichever platform it is for."""

from hartool.codegen.project import project_board
from hartool.platforms.registry import platform_of


def _on_its_platform(method):
    def call(project, elf):
        board = project_board(project)
        return getattr(platform_of(board), method)(board, project, elf)

    return call


build_firmware, measure_firmware, running = map(
    _on_its_platform, ("build_firmware", "measure", "running")
)
