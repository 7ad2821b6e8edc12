@ Goes round and round through every kind of waypoint, exception, mode and world, while a timer interrupts it.
        .arch_extension sec
        .arch_extension virt
        .equ    GICD, 0xe0001000
        .equ    GICC, 0xe0002000
        .equ    NOWHERE, 0xf0000000
        .equ    VIRTUAL_TIMER, 1 << 27

        mrc     p15, 0, r0, c0, c0, 5           @ MPIDR
        and     r11, r0, #3
        mov     r0, #0x100000
        add     sp, r0, r11, lsl #16
        cps     #0x1f
        add     sp, r0, r11, lsl #16
        sub     sp, sp, #0x8000
        cps     #0x12
        add     sp, r11, #13                    @ the timer's period, which differs between the cores
        cps     #0x16
        ldr     r0, =vectors
        mcr     p15, 0, r0, c12, c0, 0          @ Secure VBAR
        ldr     r1, =monitor_vectors
        mcr     p15, 0, r1, c12, c0, 1
        movw    r1, #0x131                      @ HCE, AW, FW, NS
        mcr     p15, 0, r1, c1, c1, 0
        mcr     p15, 0, r0, c12, c0, 0          @ Non-secure VBAR
        ldr     r0, =hyp_vectors
        mcr     p15, 4, r0, c12, c0, 0
        bic     r1, r1, #1
        mcr     p15, 0, r1, c1, c1, 0
        cps     #0x13
        mov     r1, #1
        ldr     r0, =GICD
        str     r1, [r0]
        mov     r2, #VIRTUAL_TIMER
        str     r2, [r0, #0x100]
        ldr     r0, =GICC
        str     r1, [r0]
        mov     r2, #0xff
        str     r2, [r0, #4]
        mcr     p15, 0, r1, c14, c3, 1          @ CNTV_CTL
        mov     r10, #0
        cpsie   i

round:  add     r10, r10, #1
        mcr     p15, 0, r10, c13, c0, 1         @ CONTEXTIDR
        isb
        and     r0, r10, #7
        bl      recurse
        blx     thumb_part
        ldr     r3, =leaf
        tst     r10, #1
        blxne   r3
        svceq   #0
        udf     #0
        mov     r0, #NOWHERE
        ldr     r1, [r0]
        blx     r0
        tst     r10, #7
        bleq    long_arm
        cps     #0x10
        bl      leaf
        svc     #1                              @ back to SVC mode
        mrc     p15, 0, r0, c0, c0, 5
        tst     r10, #2                         @ Non-secure in rounds 2 and 3 of 4
        beq     1f
        tst     r10, #1
        bne     2f
        smc     #0
        b       1f
2:      hvc     #0
        smc     #0
1:      yield
        b       round

        .type   recurse, %function
recurse:
        push    {r4, lr}
        subs    r0, r0, #1
        blpl    recurse
        cmp     r0, #0
        popgt   {r4, pc}
        pop     {r4, lr}
        b       leaf
        .size   recurse, . - recurse

        .type   leaf, %function
leaf:   mov     r2, #3
1:      subs    r2, r2, #1
        bne     1b
        bx      lr
        .size   leaf, . - leaf
leaf_end:
        .ltorg

        .thumb
        .type   thumb_part, %function
thumb_part:
        push    {r4, lr}
        movs    r4, #6
1:      and     r0, r4, #3
        cmp     r0, #1
        itete   eq
        addeq.w r1, r1, #0x100
        subne   r1, r1, #1
        moveq   r2, r1
        blne    thumb_leaf
        cbz     r0, 3f
        tbb     [pc, r0]
2:      .byte   (3f - 2b) / 2, (4f - 2b) / 2, (5f - 2b) / 2, (3f - 2b) / 2
4:      blx     leaf
        isb
5:      cmp     r0, #2
        itt     eq
        addeq.w r1, r1, #0x100
        svceq   #0
3:      subs    r4, #1
        bne     1b
        and     r0, r10, #7
        cmp     r0, #5
        it      eq
        bleq    long_thumb
        pop     {r4, pc}
        .size   thumb_part, . - thumb_part

        .type   thumb_leaf, %function
thumb_leaf:
        cmp     r4, #3
        it      hi
        bxhi    lr
        add.w   r2, r2, #0x100
        mov     pc, lr
        .size   thumb_leaf, . - thumb_leaf

        .type   long_thumb, %function
long_thumb:
        cpsid   i
        .rept   700
        adds    r1, #1
        add.w   r2, r2, #0x100
        .endr
        b       1f
1:      cpsie   i
        bx      lr
        .size   long_thumb, . - long_thumb

        .arm
        .balign 4
        .type   long_arm, %function
long_arm:
        cpsid   i
        .rept   1030
        add     r1, r1, #1
        .endr
        cpsie   i
        bx      lr
        .size   long_arm, . - long_arm

        .balign 32
vectors:
        b       .
        movs    pc, lr
        b       supervisor
        b       no_code
        subs    pc, lr, #4
        b       .
        mcr     p15, 0, sp, c14, c3, 0          @ CNTV_TVAL
        subs    pc, lr, #4

no_code:
        mrs     lr, lr_svc
        movs    pc, lr

@ From User mode it returns in SVC mode. Otherwise the caller's LR is lost, so only callers that keep theirs use it.
supervisor:
        mrs     r12, spsr
        orr     r12, r12, #3
        push    {r12}
        push    {lr}
        rfeia   sp!

        .balign 32
monitor_vectors:
        b       .
        b       .
        mrc     p15, 0, r12, c1, c1, 0
        eor     r12, r12, #1
        mcr     p15, 0, r12, c1, c1, 0
        movs    pc, lr

        .balign 32
hyp_vectors:
        .rept   5
        b       .
        .endr
        mov     r12, #0
        lsl     r0, r10, #16
        mcrr    p15, 6, r12, r0, c2             @ VTTBR
        eret
