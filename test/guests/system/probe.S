@ The one page that every random translation regime of page-tables.c maps flat. It needs no stack.
        .syntax unified
        .arm
        .text
        .balign 4096
        .global probe_page, pl1_vectors, hyp_vectors, monitor_vectors, operations, probe

@ Each vector puts its offset in R12, plus 0x20 in Hyp mode, and returns to the monitor.
        .macro  vectors name, bias
\name:  .irp    offset, 0, 4, 8, 12, 16, 20, 24, 28
        b       \name\()_\offset
        .endr
        .irp    offset, 0, 4, 8, 12, 16, 20, 24, 28
\name\()_\offset:
        mov     r12, #\offset + \bias
        smc     #0
        .endr
        .endm

probe_page:
        vectors pl1_vectors, 0
        vectors hyp_vectors, 0x20

monitor_vectors:
        b       .
        b       .
        mrc     p15, 0, r2, c1, c1, 0   @ SCR
        tst     r2, #1
        mrceq   p15, 0, r2, c1, c0, 0
        biceq   r2, #1
        mcreq   p15, 0, r2, c1, c0, 0   @ The monitor itself runs with the Secure MMU off.
        isb
        mov     r0, r12
        pop     {r4, pc}

@ u32 probe(u32 address, const void *operation, u32 cpsr, u32 sctlr), from Monitor mode. Returns the vector taken.
        .type   probe, %function
probe:  push    {r4, lr}
        msr     spsr_cxsf, r2
        mov     lr, r1
        ldr     r4, =0xef000000         @ A store keeps the SVC that the target holds.
        mcr     p15, 0, r3, c1, c0, 0
        isb
        movs    pc, lr

        .macro  operation instruction:vararg
        \instruction
        svc     #0
        .endm

@ In the order of `enum operation`.
operations:
        operation ldr r4, [r0]
        operation str r4, [r0]
        operation bx r0
        operation ldrt r4, [r0]
        operation strt r4, [r0]
        .irp    n, 0, 1, 2, 3, 4, 5, 6, 7
        operation mcr p15, 0, r0, c7, c8, \n
        .endr
        operation mcr p15, 4, r0, c7, c8, 0
        operation mcr p15, 4, r0, c7, c8, 1
        .ltorg
        .balign 4096
