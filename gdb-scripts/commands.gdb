# Commands for a15dbg, in plain GDB script, since many builds of GDB have no Python:
#
#   gdb-multiarch app.elf -x commands.gdb
#
# `apropos ^a15-` lists them. They are in one file because `source` cannot find a script's neighbours.

# Debug state

define a15-state
  monitor status
  monitor debug
end
document a15-state
Show where each core is, and the selected core's debug unit.
Usage: a15-state
end

define a15-dcc-send
  if $argc != 1
    help a15-dcc-send
  else
    eval "monitor dcc send %u", $arg0
  end
end
document a15-dcc-send
Send the value of an expression to the selected core's DCC.
Usage: a15-dcc-send EXPRESSION
end

# Vector catch

define a15-catch
  set $a15_vectors = "undefined prefetch data"
  if $argc > 0
    set $a15_vectors = "$arg0"
  end
  set $a15_index = 1
  while $a15_index < $argc
    eval "set $a15_vectors = \"%s $arg%d\"", $a15_vectors, $a15_index++
  end
  eval "thread apply all -ascending -q monitor catch %s", $a15_vectors
  # GDB does not tell the server that it has gone back to the selected thread.
  eval "thread apply %d -q echo", $_thread
end
document a15-catch
Stop any core that enters one of these exception vectors.
Usage: a15-catch [VECTOR...]
By default: undefined prefetch data. "a15-catch none" ends it, and
"monitor help catch" names the vectors.
end

# Sets $a15_fault to the offset of the fault vector that the core is at, or to 0, and $a15_fault_pc and
# $a15_fault_cpsr to the state that the exception interrupted. The link offsets are those of DDI 0406 B1.8.3.
define a15-find-fault
  set $a15_mode = $cpsr & 0x1f
  set $a15_fault = (unsigned) $pc - ($SCTLR & 0x2000 ? 0xffff0000 : (unsigned) $VBAR)
  if $a15_mode == 0x1b && $a15_fault == 0x04
    set $a15_fault_cpsr = $spsr_und
    set $a15_fault_pc = (unsigned) $lr - ($spsr_und & 0x20 ? 2 : 4)
  else
    if $a15_mode == 0x17 && ($a15_fault == 0x0c || $a15_fault == 0x10)
      set $a15_fault_cpsr = $spsr_abt
      set $a15_fault_pc = (unsigned) $lr - ($a15_fault == 0x10 ? 8 : 4)
    else
      set $a15_fault = 0
      echo The core is not at an Undefined Instruction or abort vector.\n
    end
  end
end
document a15-find-fault
Set $a15_fault_pc and $a15_fault_cpsr, for a core that a15-catch has stopped.
Usage: a15-find-fault
$a15_fault is the vector's offset, or 0 if the core is at no fault vector.
end

define a15-fault
  a15-find-fault
  if $a15_fault == 0x04
    printf "Undefined Instruction at %#010x\n", $a15_fault_pc
  end
  if $a15_fault == 0x0c
    printf "Prefetch Abort at %#010x\n", $a15_fault_pc
    monitor reg IFSR
  end
  if $a15_fault == 0x10
    printf "Data Abort at %#010x, ", $a15_fault_pc
    if $DFSR & 0x800
      printf "writing %#010x\n", $DFAR
    else
      printf "reading %#010x\n", $DFAR
    end
    monitor reg DFSR
  end
  if $a15_fault
    info line *$a15_fault_pc
  end
end
document a15-fault
Explain the fault for which a15-catch has stopped the selected core.
Usage: a15-fault
Faults that go to Monitor or Hyp mode are not explained.
end

define a15-undo-fault
  a15-find-fault
  if $a15_fault
    set $cpsr = $a15_fault_cpsr
    set $pc = $a15_fault_pc
    frame
  end
end
document a15-undo-fault
Put a core that a15-catch has stopped back on the instruction that faulted.
Usage: a15-undo-fault
"backtrace" and "print" then see the program as it was, and "continue" tries
the instruction again. This writes the PC and the CPSR.
end

# Page tables

define a15-translate
  if $argc != 1
    help a15-translate
  else
    eval "monitor translate %#x", (unsigned) ($arg0)
  end
end
document a15-translate
Walk the selected core's translation tables for the value of an expression.
Usage: a15-translate EXPRESSION
For example: a15-translate &buffer[4096]
end

define a15-mappings
  monitor mmu
end
document a15-mappings
List the selected core's mappings.
Usage: a15-mappings
end

# The PMU

define a15-pmu-start
  set $a15_events = " "
  set $a15_index = 0
  while $a15_index < $argc
    eval "set $a15_events = \"%s $arg%d\"", $a15_events, $a15_index++
  end
  eval "monitor pmu start%s", $a15_events
end
document a15-pmu-start
Count cycles and up to six events on every core, from zero.
Usage: a15-pmu-start [EVENT...]
"monitor pmu list" names the events.
end

define a15-pmu
  monitor pmu show
end
document a15-pmu
Show the PMU's counts.
Usage: a15-pmu
end

define a15-pmu-finish
  monitor pmu reset
  finish
  monitor pmu show
end
document a15-pmu-finish
Run until the selected frame returns, and show what the PMU counts meanwhile.
Usage: a15-pmu-finish
Choose the events with a15-pmu-start first.
end

# Trace

define a15-trace-start
  set $a15_options = " "
  set $a15_index = 0
  while $a15_index < $argc
    eval "set $a15_options = \"%s $arg%d\"", $a15_options, $a15_index++
  end
  eval "monitor ptm start%s", $a15_options
end
document a15-trace-start
Trace every core into an empty buffer.
Usage: a15-trace-start [OPTION...]
"monitor help ptm" names the options.
end

define a15-trace
  if $argc == 0
    monitor ptm show
  else
    eval "monitor ptm show %u", $arg0
  end
end
document a15-trace
Show the selected core's last branches, calls and exceptions.
Usage: a15-trace [COUNT]
end

define a15-trace-finish
  monitor ptm start
  finish
  monitor ptm stop
  if $argc == 0
    a15-trace
  else
    a15-trace $arg0
  end
end
document a15-trace-finish
Trace until the selected frame returns, and show the last branches.
Usage: a15-trace-finish [COUNT]
end
