#!/bin/sh
# npm runs this before it packs or installs a checkout. With --global it does not install the compiler first.
set -e

# npm would link the command to its temporary clone of a git URL, and then delete the clone (npm/cli#4148).
if [ -n "$_PACOTE_NO_PREPARE_" ] && [ "$npm_config_global" = true ] && [ "$npm_config_install_links" != true ]; then
  echo 'zedtwo: npm cannot install a git URL with --global alone; add --install-links' >&2
  exit 1
fi

[ -d node_modules/typescript ] || npm ci --global=false --include=dev --ignore-scripts
node_modules/.bin/tsc
