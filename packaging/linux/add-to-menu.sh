#!/bin/sh
# Put this bundle in the user's application menu, and open .wfd files with it. With --remove, undo that.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/wfdesigner.desktop
icon=$data/icons/hicolor/scalable/apps/wfdesigner.svg
type=$data/mime/packages/wfdesigner.xml

mkdir -p "${entry%/*}" "${icon%/*}" "${type%/*}"
if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$icon" "$type"
else
    # An Exec line escapes twice: once inside the quotes, and once as a value of the file.
    program=$(printf '%s\n' "${here%/*}/wfdesigner" | sed -e 's/["`$\\]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
    { grep -v '^Exec=' "$here/wfdesigner.desktop"; printf 'Exec="%s" %%f\n' "$program"; } >"$entry"
    cat "$here/wfdesigner.svg" >"$icon"
    cat "$here/wfdesigner.xml" >"$type"
fi
if command -v update-mime-database >/dev/null; then update-mime-database "$data/mime"; fi
if command -v update-desktop-database >/dev/null; then update-desktop-database "$data/applications"; fi
