#!/bin/sh
# Puts the app in this folder into your applications menu. Run it again after moving the folder.
set -eu
folder=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/snugpack.desktop
mkdir -p "$data/applications" "$data/icons/hicolor/scalable/apps"
cat "$folder/snugpack.svg" > "$data/icons/hicolor/scalable/apps/snugpack.svg"

# The format escapes once for the quotes and once more for the file.
program=$(printf '%s' "$folder/snugpack" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
{
    grep -v '^Exec=' "$folder/snugpack.desktop"
    printf 'Exec="%s" %%F\n' "$program"
} > "$entry"
echo "Added. To undo this, delete $entry"
