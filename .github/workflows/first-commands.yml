# The README's two commands, from a fresh clone, on each system.
name: First commands

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  launch:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"

      - name: Give Linux a screen, and the libraries that the launcher would ask for
        if: runner.os == 'Linux'
        working-directory: packaging
        run: |
          sudo python3 -B -c "import system_packages as s; s.install(s.missing(virtual_screen=True))"
          Xvfb :99 -screen 0 1920x1200x24 &
          echo DISPLAY=:99 >> "$GITHUB_ENV"
      - name: Give Windows an OpenGL, since its runner has no graphics card
        if: runner.os == 'Windows'
        uses: pyvista/setup-headless-display-action@v4

      - name: Install, and pack without the window
        run: python packaging/launch.py pack meshes/parts/gear.stl:6 meshes/parts/hook.stl:4 --time 5 -o "$RUNNER_TEMP/packed.3mf"
      - name: Open the window, and see that it stays open
        run: |
          python packaging/launch.py &
          sleep 60
          kill $!
      - name: Run the tests
        if: ${{ !cancelled() }}
        run: python packaging/launch.py test
