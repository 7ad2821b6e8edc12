#!/usr/bin/env bash
# Builds demo.elf, or the file given. The result holds no path of the machine that built it.
set -euo pipefail
output=$(realpath "${1:-$(dirname "$0")/demo.elf}")
cd "$(dirname "$0")"
objects=$(mktemp -d)
trap 'rm -rf "$objects"' EXIT
for source in start.S demo.c; do
  arm-none-eabi-gcc -mcpu=cortex-a15 -mfloat-abi=soft -ffreestanding -Wall -g -fdebug-prefix-map="$PWD=examples/demo" \
    -c "$source" -o "$objects/${source%.*}.o"
done
arm-none-eabi-ld --nmagic -T demo.ld "$objects/start.o" "$objects/demo.o" -o "$output"
chmod -x "$output"
