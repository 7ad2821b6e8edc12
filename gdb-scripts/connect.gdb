# Connects to `a15dbg serve`, in such a way that `run` restarts the program and its output appears in GDB:
#
#   gdb-multiarch app.elf -x connect.gdb
#   gdb-multiarch app.elf -ex 'set $a15_port = 4444' -x connect.gdb

init-if-undefined $a15_port = 3333

define a15-connect
  if $argc > 0
    set $a15_port = $arg0
  end
  # The comparators are then programmed at once, so GDB says at once when none is left.
  set breakpoint always-inserted on
  eval "target extended-remote 127.0.0.1:%d", $a15_port
  monitor console on
end
document a15-connect
Connect to a15dbg on this host.
Usage: a15-connect [PORT]
PORT is remembered in $a15_port, which starts as 3333.
end

a15-connect
