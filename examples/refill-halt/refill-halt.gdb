# halt-on-refill FUNCTION COUNT [END]
#
# Programs the PTM of the selected core to halt it right after the instruction of FUNCTION that causes the COUNT'th
# refill of the L1 data cache there. COUNT is from 1 to 65535. See docs/trace.md for the registers.
# END is the address just past the function. Only a GDB with Python can do without it.

define halt-on-refill
  if $argc > 2
    set $refill_end = (unsigned) $arg2
  else
    python gdb.set_convenience_variable("refill_end", gdb.block_for_pc(int(gdb.parse_and_eval("(unsigned) &$arg0"))).end)
  end
  # Trace everything, so that `monitor ptm show` tells how the core came there; then hold the PTM to program it.
  monitor ptm start
  monitor reg ETMCR 0x400
  # Address range 1 is the function.
  eval "monitor reg ETMACVR1 %u", (unsigned) &$arg0
  eval "monitor reg ETMACVR2 %u", $refill_end
  # Extended input 1 is bit 3 of the PMU's event bus, L1D_CACHE_REFILL, which PMCR.X exports.
  monitor reg ETMEXTINSELR 3
  monitor reg PMCR 0x10
  # Counter 1 counts down while extended input 1 (resource 0x68) AND address range 1 (resource 0x10).
  eval "monitor reg ETMCNTRLDVR1 %u", $arg1
  eval "monitor reg ETMCNTENR1 %u", (2 << 14) | (0x10 << 7) | 0x68
  # The trigger is counter 1 at zero (resource 0x40).
  monitor reg ETMTRIGGER 0x40
  # Let go of the PTM, with the debug request on.
  monitor reg ETMCR 0x200
end

document halt-on-refill
halt-on-refill FUNCTION COUNT [END]: halt on the COUNT'th L1 data cache refill inside FUNCTION.
end
