#include <stdint.h>

typedef uint32_t u32;
typedef uint64_t u64;

#define MRC(operands) ({ u32 v_; __asm__ volatile("mrc p15, " operands : "=r"(v_) : : "memory"); v_; })
#define MCR(operands, v) __asm__ volatile("mcr p15, " operands "\n isb" : : "r"((u32)(v)) : "memory")
#define MRRC(operands) ({ u64 v_; __asm__ volatile("mrrc p15, " operands : "=r"(v_) : : "memory"); v_; })
#define MCRR(operands, v) __asm__ volatile("mcrr p15, " operands "\n isb" : : "r"((u64)(v)) : "memory")
#define MRS(name) ({ u32 v_; __asm__ volatile("mrs %0, " #name : "=r"(v_)); v_; })
#define MSR(name, v) __asm__ volatile("msr " #name ", %0" : : "r"((u32)(v)))
#define WORD(address) (*(volatile u32 *)(address))

#define SCTLR "0, %0, c1, c0, 0"
#define CPACR "0, %0, c1, c0, 2"
#define SCR "0, %0, c1, c1, 0"
#define NSACR "0, %0, c1, c1, 2"
#define TTBCR "0, %0, c2, c0, 2"
#define DACR "0, %0, c3, c0, 0"
#define DFSR "0, %0, c5, c0, 0"
#define IFSR "0, %0, c5, c0, 1"
#define DFAR "0, %0, c6, c0, 0"
#define IFAR "0, %0, c6, c0, 2"
#define TLBIALL "0, %0, c8, c7, 0"
#define MAIR0 "0, %0, c10, c2, 0"
#define MAIR1 "0, %0, c10, c2, 1"
#define VBAR "0, %0, c12, c0, 0"
#define MVBAR "0, %0, c12, c0, 1"
#define TPIDRPRW "0, %0, c13, c0, 4"
#define CNTP_TVAL "0, %0, c14, c2, 0"
#define CNTP_CTL "0, %0, c14, c2, 1"
#define CNTV_TVAL "0, %0, c14, c3, 0"
#define CNTV_CTL "0, %0, c14, c3, 1"
#define MIDR "0, %0, c0, c0, 0"
#define VPIDR "4, %0, c0, c0, 0"
#define HSCTLR "4, %0, c1, c0, 0"
#define HCR "4, %0, c1, c1, 0"
#define HTCR "4, %0, c2, c0, 2"
#define VTCR "4, %0, c2, c1, 2"
#define HSR "4, %0, c5, c2, 0"
#define HDFAR "4, %0, c6, c0, 0"
#define HIFAR "4, %0, c6, c0, 2"
#define HPFAR "4, %0, c6, c0, 4"
#define TLBIALLH "4, %0, c8, c7, 0"
#define TLBIALLNSNH "4, %0, c8, c7, 4"
#define HMAIR0 "4, %0, c10, c2, 0"
#define HMAIR1 "4, %0, c10, c2, 1"
#define HVBAR "4, %0, c12, c0, 0"
#define TTBR0_64 "0, %Q0, %R0, c2"
#define TTBR1_64 "1, %Q0, %R0, c2"
#define HTTBR "4, %Q0, %R0, c2"
#define VTTBR "6, %Q0, %R0, c2"
#define PAR_64 "0, %Q0, %R0, c7"

enum { MODE_USR = 0x10, MODE_SVC = 0x13, MODE_MON = 0x16, MODE_HYP = 0x1a, MASK_AIF = 0x1c0 };
enum { SCR_NS = 1, SCR_FIQ = 4, SCR_HCE = 0x100, SCR_SIF = 0x200 };
enum { HCR_VM = 1, HCR_PTW = 4, HCR_IMO = 0x10, HCR_TWI = 1 << 13 };

enum {
  GICD_CTLR = 0x08000000, GICD_IGROUPR = 0x08000080, GICD_ISENABLER = 0x08000100,
  GICC_CTLR = 0x08010000, GICC_PMR = 0x08010004, GICC_IAR = 0x0801000c, GICC_EOIR = 0x08010010,
  GICH_HCR = 0x08030000, GICH_ELRSR = 0x08030030, GICH_LR = 0x08030100, GICV = 0x08040000,
};

void print(const char *text);

static inline void print_hex(u32 value) {
  char text[10] = {' '};
  for (int n = 8; n > 0; n--, value >>= 4) text[n] = "0123456789abcdef"[value & 15];
  print(text);
}

static inline void report(const char *label, u32 value) {
  print(label);
  print_hex(value);
  print("\n");
}
