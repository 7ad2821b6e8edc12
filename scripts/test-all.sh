#!/usr/bin/env bash
# Installs what the tests need on Debian 12, then runs every check. No suite may skip itself for want of a tool.
set -euo pipefail
cd "$(dirname "$0")/.."

install_debian_packages() {
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian: install the equivalents of scripts/debian-packages.txt yourself." >&2
    return
  fi
  local missing=() as_root=() package
  while read -r package; do
    [[ $(dpkg-query --show --showformat='${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done <scripts/debian-packages.txt
  ((${#missing[@]} > 0)) || return 0
  ((EUID == 0)) || as_root=(sudo)
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install --yes --no-install-recommends "${missing[@]}"
}

install_debian_packages
for folder in . test/adapters; do
  (cd "$folder" && { npm ls >/dev/null 2>&1 || npm ci --ignore-scripts; })
done

export A15DBG_REQUIRE_TOOLS=1
npm run lint
npm run typecheck
npm run build
npm run test:package
npm test
