// Vectors and start-up code for the demo, on the vexpress-a15 board.
        .syntax unified
        .arm
        .section .vectors, "ax"

vectors:
        b       _start
        .rept   7
        b       .                       // A fault parks the core where GDB can see which one it was.
        .endr

        .global _start
        .type   _start, %function
_start:
        .cfi_startproc
        .cfi_undefined lr
        mrc     p15, 0, r0, c0, c0, 5   // MPIDR
        tst     r0, #3
        bne     park                    // Only core 0 runs the program.
        adr     r0, vectors
        mcr     p15, 0, r0, c12, c0, 0  // VBAR
        ldr     sp, =stack_top
        bl      main
        ldr     r2, =0x20026            // ADP_Stopped_ApplicationExit
        mov     r3, r0
        push    {r2, r3}
        mov     r0, #0x20               // SYS_EXIT_EXTENDED
        mov     r1, sp
        svc     0x123456
park:
        wfi
        b       park
        .cfi_endproc
        .size   _start, . - _start

        .bss
        .balign 8
        .space  4096
stack_top:
