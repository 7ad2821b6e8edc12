// Runs in flash, copies its data to RAM and exits with the status found there.
        .global _start
_start: ldr     r0, =data_in_flash
        ldr     r1, =exit_block
        ldm     r0, {r2, r3}
        stm     r1, {r2, r3}
        mov     r0, #0x20
        svc     0x123456

        .data
exit_block:
        .word   0x20026, 9
