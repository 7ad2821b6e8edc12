@ Start-up of the guests in this folder, which run on `virt` in Secure state.
        .syntax unified
        .arm
        .text
        .global _start
_start: ldr     sp, =stack_top
        bl      main
        ldr     r1, =0x20026            @ ADP_Stopped_ApplicationExit
        mov     r0, #0x18               @ SYS_EXIT
        svc     0x123456

@ void print(const char *text)
        .global print
        .type   print, %function
print:  mov     r1, r0
        mov     r0, #4                  @ SYS_WRITE0
        svc     0x123456
        bx      lr

        .bss
        .balign 8
        .space  4096
stack_top:
