#!/bin/sh
# Runs a command of Switchboard's in the volume, which is the working folder.
set -eu

case " $* " in
  *" --config"* | *" -c "*) ;;
  " start "*) [ -e config/switchboard.yaml ] || { mkdir -p "$PLUGIN_DIR" && switchboard init >/dev/null; } ;;
esac

# Node takes this shell's place, so signals reach it.
exec switchboard "$@"
