#!/usr/bin/env bash
# Runs the shell blocks of a page in an empty folder. Usage: guide.sh PAGE FOLDER-OF-BRINE
set -euo pipefail
commands=$(sed -n '/^```sh$/,/^```$/{/^```/!p}' "$1")
export PATH="$2:$PATH"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
cd "$folder"
HOME=$folder bash -euxo pipefail -c "$commands" </dev/null >printed
cat printed
test -s results/report.html
# The result that the page shows must have been printed. Its figures may round otherwise on another
# processor, so only the words are compared here; the tests of each workflow check the numbers.
words() { tr -d '0-9.' | tr -s ' \n' ' '; }
shown=$(sed -n '/^```text$/,/^```$/{/^```/!p}' "$1" | words)
[[ -n $shown && " $(words <printed)" == *"$shown"* ]]
