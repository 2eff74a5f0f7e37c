#!/bin/sh
# quietly.sh TITLE COMMAND...: prints one line for a step, and the command's output only if it fails.
set -u

echo "$1" >&2
shift
log=$("$@" 2>&1) && exit 0
status=$?
printf '%s\n' "$log" >&2
exit $status
