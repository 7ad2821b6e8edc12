@ Runs a batch of test cases and records the state in which each takes its first exception.
@ test/differential/batch.ts lays out the batch and defines the symbols in capitals.
@ The harness keeps no state in registers, since a case may change them all: TPIDRPRW points to the next result.

        .syntax unified
        .arm

        .macro  copy_window from, to
        .rept   WINDOW_BYTES / 128
        vldm    \from!, {d0-d15}
        vstm    \to!, {d0-d15}
        .endr
        .endm

        .macro  record vector
        mrc     p15, 0, sp, c13, c0, 4
        stm     sp, {r0-r14}^
        mov     r2, #\vector
        .endm

vectors:
        b       start
        b       undefined
        b       supervisor_call
        b       prefetch_abort
        b       data_abort

        .org    DONE
done:   @ SYS_OPEN, SYS_WRITE and SYS_EXIT hand the results to the host.
        mov     r0, #0x01
        adr     r1, open_block
        svc     0x123456
        adr     r1, write_block
        ldr     r2, =RESULTS
        mrc     p15, 0, r3, c13, c0, 4
        sub     r3, r2
        stm     r1, {r0, r2, r3}
        mov     r0, #0x05
        svc     0x123456
        mov     r0, #0x18
        ldr     r1, =0x20026
        svc     0x123456

start:  adr     r0, vectors
        mcr     p15, 0, r0, c12, c0, 1  @ MVBAR
        @ Cases run in Non-secure state, since QEMU 7.2 ignores SCTLR.A in Secure User mode.
        cps     #0x16
        mov     r1, #0xc00
        mcr     p15, 0, r1, c1, c1, 2   @ NSACR
        mov     r1, #0x31
        mcr     p15, 0, r1, c1, c1, 0   @ SCR.NS, FW and AW
        mov     r1, #0x1d3
        msr     spsr_fsxc, r1
        adr     lr, 1f
        movs    pc, lr
1:      mcr     p15, 0, r0, c12, c0, 0  @ VBAR
        mov     r0, #0xf00000
        mcr     p15, 0, r0, c1, c0, 2   @ CPACR
        isb
        mov     r0, #1 << 30
        vmsr    fpexc, r0
        ldr     r0, =PAGE_TABLE
        mcr     p15, 0, r0, c2, c0, 0   @ TTBR0
        mov     r0, #1
        mcr     p15, 0, r0, c3, c0, 0   @ DACR
        mrc     p15, 0, r0, c1, c0, 0
        orr     r0, #1
        mcr     p15, 0, r0, c1, c0, 0   @ SCTLR.M
        isb
        ldr     r0, =FIRST_RESULT
        ldr     r1, =CASES

@ r0: the next result; r1: the next case, whose first 15 words are its registers.
next:   mcr     p15, 0, r0, c13, c0, 4
        ldr     r2, =CURRENT_CASE
        str     r1, [r2]
        add     r0, r1, #60
        ldm     r0, {r2-r8}             @ entry, CPSR, FPSCR, extension registers, window, code, SCTLR bits
        movs    lr, r2
        beq     done
        cmp     r7, #0
        beq     1f
        ldr     r0, =CODE_PAGES
        and     r9, r2, #0x2000 - CODE_BYTES
        orr     r0, r9
3:      ldm     r7!, {r9, r10}          @ The code is a list of changes: an offset and a word, until an offset of -1.
        cmp     r9, #0
        strge   r10, [r0, r9]
        bge     3b
        mcr     p15, 0, r0, c7, c5, 0   @ ICIALLU
        mrc     p15, 0, r0, c1, c0, 0
        bic     r9, r0, #1 << 1
        bic     r9, #1 << 10
        orr     r9, r8
        cmp     r9, r0
        mcrne   p15, 0, r9, c1, c0, 0   @ SCTLR.A and SCTLR.SW
        ldr     r0, [r1]                @ A case in IRQ mode must not see what an earlier one left.
        msr     sp_irq, r0
        msr     lr_irq, r0
        dsb
        isb
1:      cmp     r6, #0
        beq     2f
        ldr     r0, =WINDOW
        copy_window r6, r0
2:      cmp     r5, #0
        vldmne  r5!, {d0-d15}
        vldmne  r5, {d16-d31}
        vmsr    fpscr, r4
        msr     spsr_fsxc, r3
        clrex
        mov     sp, r1
        ldm     sp, {r0-r14}^
        movs    pc, lr

undefined:
        record  0x04
        b       1f
supervisor_call:
        record  0x08
1:      mov     r6, #0
        mov     r7, #0
        b       finish
prefetch_abort:
        record  0x0c
        mrc     p15, 0, r6, c5, c0, 1   @ IFSR
        mrc     p15, 0, r7, c6, c0, 2   @ IFAR
        b       finish
data_abort:
        record  0x10
        mrc     p15, 0, r6, c5, c0, 0   @ DFSR
        mrc     p15, 0, r7, c6, c0, 0   @ DFAR

finish: mov     r3, lr
        mrs     r4, spsr
        vmrs    r5, fpscr
        add     r0, sp, #60
        mov     r8, #0
        stm     r0!, {r2-r8}
        ldr     r1, =CURRENT_CASE
        ldr     r1, [r1]
        ldrd    r2, r3, [r1, #72]
        add     r1, #CASE_BYTES
        cmp     r2, #0
        vstmne  r0!, {d0-d15}
        vstmne  r0!, {d16-d31}
        cmp     r3, #0
        beq     next
        ldr     r2, =WINDOW
        copy_window r2, r0
        b       next

        .ltorg
open_block:
        .word   ORIGIN + name - vectors, 5, name_end - name
name:   .ascii  "results"
name_end:
        .byte   0
        .balign 4
write_block:
        .word   0, 0, 0
