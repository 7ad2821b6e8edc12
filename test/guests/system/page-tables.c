/*
 * Builds random translation tables, and prints what accesses and address translation operations make of them.
 * Each round has new control registers and one random path through each stage, beside a flat map of the probe's page.
 */
#include "system.h"

enum regime { SECURE, NON_SECURE, HYP };
enum operation { LOAD, STORE, FETCH, LOAD_USER, STORE_USER, ATS1C, ATS12NSO = ATS1C + 4, ATS1H = ATS12NSO + 4 };
enum { SCTLR_M = 1, SCTLR_WXN = 1 << 19, SCTLR_UWXN = 1 << 20, SCTLR_TRE = 1 << 28, SCTLR_AFE = 1 << 29 };
enum { TABLES = 0x40400000, TARGET = 0x40723450, SVC_0 = 0xef000000 };

extern char probe_page[], pl1_vectors[], hyp_vectors[], monitor_vectors[];
extern u64 operations[];
u32 probe(u32 address, const void *operation, u32 cpsr, u32 sctlr);

static u32 seed = SEED;
static struct {
  enum regime regime;
  int long_format, stage2, collided;
  u32 sctlr, control, vtcr, roots[2], stage2_root, next_table;
  /* The last descriptors of the probed address. */
  u32 first_level, leaf;
} round;
static volatile u32 *written[64];
static int written_count;

static u32 random_word(void) {
  seed ^= seed << 13, seed ^= seed >> 17, seed ^= seed << 5;
  return seed;
}

static u32 below(u32 limit) { return (random_word() >> 8) % limit; }
static int one_in(u32 n) { return below(n) == 0; }
static u32 sometimes(u32 n, u32 bits) { return one_in(n) ? bits : 0; }
static u64 low_bits(int count) { return (1ull << count) - 1; }

/* A random address of `width` bits that has the same offset as `output` in a block of 2 ** shift bytes. */
static u64 congruent(u64 output, int shift, int width) {
  u64 any = (u64)random_word() << 32;
  return ((any | random_word()) & low_bits(width) & ~low_bits(shift)) | (output & low_bits(shift));
}

static u32 new_table(u32 size) {
  round.next_table = ((round.next_table + size - 1) & -size) + size;
  return round.next_table - size;
}

/* A round in which two paths want the same entry is dropped. */
static void put(u32 entry, u32 word) {
  round.collided |= WORD(entry) != 0;
  if (round.collided) return;
  *(written[written_count++] = &WORD(entry)) = word;
}

static u64 stage2_input(u64 output, int width);

/* The address by which stage 1 knows one of the probed path's tables. */
static u32 table_address(u32 table, int benign) {
  return round.stage2 && !benign && one_in(3) ? stage2_input(table, 32) : table;
}

static u64 long_attributes(int stage) {
  static const u32 stage2_types[] = {0, 1, 5, 10, 15, 15, 15, 7, 13};
  u32 shareability = one_in(3) ? 0 : 2 + below(2);
  u32 low = shareability << 8 | !one_in(10) << 10;
  u32 high = sometimes(4, 1 << 22) | (random_word() & 0x07800000);
  if (stage == 2) return (u64)high << 32 | low | stage2_types[below(9)] << 2 | (one_in(2) ? 3 : below(4)) << 6;
  if (round.regime == HYP) return (u64)high << 32 | low | (random_word() & 0x9c) | 1 << 6;
  return (u64)(high | sometimes(4, 1 << 21)) << 32 | low | (random_word() & 0x8fc);
}

static void map_long(int stage, u32 table, int level, int width, u64 input, u64 output, int leaf_level, int benign) {
  u32 index = (input & low_bits(width)) >> (39 - 9 * level);
  for (; level < leaf_level; level++, index = (input >> (39 - 9 * level)) & 511) {
    u32 entry = table + 8 * index;
    /* An invalid descriptor that is not zero keeps other paths away. */
    if (!benign && one_in(20)) return put(entry, 2);
    if ((WORD(entry) & 3) == 3 && WORD(entry) - TABLES < 1 << 20) {
      table = WORD(entry) & ~0xfff;
      continue;
    }
    table = new_table(4096);
    put(entry, (stage == 1 ? table_address(table, benign) : table) | 3);
    u32 limits = round.regime == HYP ? 0x50000000 : 0xf8000000;
    if (stage == 1 && !benign) put(entry + 4, random_word() & random_word() & limits);
  }
  u64 flat = stage == 2 ? 0x4fc : 0x4c0;
  u64 descriptor = (output & ~low_bits(39 - 9 * level)) | (benign ? flat : long_attributes(stage)) | (level == 3 ? 3 : 1);
  if (!benign && one_in(12)) descriptor &= level == 3 ? ~(1ull + below(2)) : ~1ull;
  put(table + 8 * index, descriptor);
  put(table + 8 * index + 4, descriptor >> 32);
  if (stage == 1) round.leaf = descriptor;
}

static int stage2_width(void) { return 32 - ((int)(round.vtcr << 28) >> 28); }
static int stage2_level(void) { return 2 - ((round.vtcr >> 6) & 3); }

static void map_stage2(u64 input, u64 output, int leaf_level, int benign) {
  if (input >> stage2_width()) return;
  map_long(2, round.stage2_root, stage2_level(), stage2_width(), input, output, leaf_level, benign);
}

/* Maps a random intermediate address, which is now and then out of range, to `output`. */
static u64 stage2_input(u64 output, int width) {
  int level = stage2_level() + below(4 - stage2_level());
  u64 input = congruent(output, 39 - 9 * level, width > stage2_width() && !one_in(16) ? stage2_width() : width);
  map_stage2(input, output, level, 0);
  return input;
}

/* Which TTBR translates `input`, or -1. */
static int long_root(u32 input) {
  u32 low = round.control & 7, high = (round.control >> 16) & 7;
  int in_low = !low || !(input >> (32 - low));
  if (round.regime == HYP) return in_low ? 0 : -1;
  return (high ? !(~input >> (32 - high)) : !in_low) ? 1 : in_low ? 0 : -1;
}

static void map_stage1_long(u32 input, u64 output, int leaf_level, int benign) {
  int root = long_root(input);
  u32 size = (round.control >> 16 * (root & 1)) & 7;
  int level = size < 2 ? 1 : 2;
  round.collided |= level > leaf_level || (benign && (root < 0 || round.control & (root ? 1 << 23 : 1 << 7)));
  if (root >= 0 && !round.collided) map_long(1, round.roots[root], level, 32 - size, input, output, leaf_level, benign);
}

static void map_stage1_short(u32 input, u64 output, int shift, int benign) {
  u32 split = round.control & 7, root = split && input >> (32 - split);
  u32 entry = round.roots[root] + 4 * (input >> 20), base = output & ~low_bits(shift);
  round.collided |= benign && round.control & (16 << root);
  /* AP[2:0], without the reserved value; the benign page is read-only for all. */
  u32 ap = benign ? 7 : "\0\1\2\3\3\3\5\6\7"[below(9)];
  u32 tex_cb = benign ? 3 : "\0\1\2\3\4\7\10\25\32\37"[below(10)], tex = tex_cb >> 2, cb = (tex_cb & 3) << 2;
  u32 xn = !benign && one_in(4), pxn = !benign && one_in(4), ns = !benign && one_in(3), s_ng = benign ? 0 : below(4);
  u32 domain = benign ? 0 : below(16);
  if (!benign && one_in(20)) return;
  if (shift >= 20) {
    u32 extended = shift == 24 ? 1 << 18 | ((output >> 32) & 15) << 20 | (output >> 36) << 5 : domain << 5;
    round.leaf = base | ns << 19 | s_ng << 16 | (ap >> 2) << 15 | tex << 12 | (ap & 3) << 10 | extended | xn << 4 | cb | 2 | pxn;
    return put(entry, round.first_level = round.leaf);
  }
  u32 table = new_table(4096);
  put(entry, round.first_level = table_address(table, benign) | domain << 5 | ns << 3 | pxn << 2 | 1);
  round.leaf = base | s_ng << 10 | (ap >> 2) << 9 | (ap & 3) << 4 | cb | (shift == 16 ? xn << 15 | tex << 12 | 1 : tex << 6 | 2 | xn);
  if (!benign && one_in(12)) round.leaf &= ~3;
  put(table + 4 * ((input >> 12) & 255), round.leaf);
}

static void choose_controls(void) {
  round.regime = "\0\0\1\1\1\1\2"[below(7)];
  round.long_format = round.regime == HYP || one_in(2);
  round.stage2 = round.regime == NON_SECURE && !one_in(3);
  round.sctlr = SCTLR_M | sometimes(5, SCTLR_WXN) | sometimes(5, SCTLR_UWXN) | sometimes(3, SCTLR_TRE) | sometimes(3, SCTLR_AFE);
  if (round.stage2 && one_in(6)) round.sctlr = 0;
  if (round.regime == HYP) round.control = 1 << 31 | below(2);
  else if (!round.long_format) round.control = below(8) | sometimes(8, 1 << 4) | sometimes(8, 1 << 5);
  else round.control = 1 << 31 | below(4) | below(4) << 16 | sometimes(8, 1 << 7) | sometimes(8, 1 << 23);
  int two_levels = one_in(3), size = 1 - below(two_levels ? 4 : 10);
  round.vtcr = 1 << 31 | !two_levels << 6 | (size & 31);
}

static u32 random_memory_types(void) {
  u32 types = 0;
  for (int n = 0; n < 4; n++) types = types << 8 | (uint8_t) "\x00\x04\x44\xaa\xee\xff\x4f\xfa"[below(8)];
  return types;
}

static void write_controls(u32 dacr) {
  /* QEMU 7.2 lets HCR.VM choose the format of a Secure PAR. */
  MCR(SCR, SCR_NS);
  MCR(HCR, 0);
  MCR(SCR, round.regime == SECURE ? sometimes(4, SCR_SIF) : SCR_NS | SCR_HCE);
  MCR(VBAR, pl1_vectors);
  MCR(TTBCR, round.regime == HYP ? 0 : round.control);
  MCRR(TTBR0_64, round.roots[0]);
  MCRR(TTBR1_64, round.roots[1]);
  MCR(DACR, dacr);
  /* The probe's page has the first type, which must be Normal memory. */
  u32 low_types = random_memory_types() | 0xff, high_types = random_memory_types();
  MCR(MAIR0, round.long_format ? low_types : 0xff0a81a8);
  MCR(MAIR1, round.long_format ? high_types : 0x40e040e0);
  MCR(TLBIALL, 0);
  if (round.regime == SECURE) return;
  MCR(HVBAR, hyp_vectors);
  MCR(HMAIR0, low_types);
  MCR(HMAIR1, high_types);
  MCR(HTCR, round.control & 0x80000007);
  MCRR(HTTBR, round.roots[0]);
  MCR(HSCTLR, 0x30c50878 | (round.regime == HYP ? round.sctlr & (SCTLR_M | SCTLR_WXN) : 0));
  MCR(VTCR, round.vtcr);
  MCRR(VTTBR, round.stage2_root);
  MCR(HCR, round.stage2 ? HCR_VM | sometimes(2, HCR_PTW) : 0);
  MCR(TLBIALLH, 0);
  MCR(TLBIALLNSNH, 0);
}

/* Returns a virtual address whose tables, unless they fault, lead to `physical`. */
static u32 build_tables(u64 physical) {
  round.next_table = TABLES;
  round.stage2_root = new_table(65536), round.roots[0] = new_table(16384), round.roots[1] = new_table(16384);
  u32 page = (u32)probe_page;
  if (round.stage2) map_stage2(page, page, 3, 1), map_stage2(TABLES, TABLES, 2, 1);
  if (round.long_format) map_stage1_long(page, page, 3, 1);
  else map_stage1_short(page, page, 12, 1);
  round.first_level = round.leaf = 0;

  int level = 1 + below(3), shift = round.long_format ? 39 - 9 * level : 12 + 4 * below(4);
  int width = round.sctlr && (round.long_format || shift == 24) ? 40 : 32;
  u64 output = round.stage2 ? stage2_input(physical, width) : physical & low_bits(width);
  if (!round.sctlr) return output;
  u32 input = congruent(output, shift, 32);
  if (round.long_format) map_stage1_long(input, output, level, 0);
  else map_stage1_short(input, output, shift, 0);
  return input;
}

static void print_line(const u32 *words, int count) {
  static char line[256];
  char *end = line;
  for (int index = 0; index < count; index++) {
    for (int shift = 28; shift >= 0; shift -= 4) *end++ = "0123456789abcdef"[(words[index] >> shift) & 15];
    *end++ = index + 1 < count ? ' ' : '\n';
  }
  *end = 0;
  print(line);
}

/*
 * With SCR.NS set, QEMU 7.2 would write the Secure PAR but read the other. With it clear, QEMU translates the
 * unprivileged operations through the Secure tables, so only Hyp mode tries those.
 */
static u64 translate_in_monitor(int write, u32 address) {
  u32 scr = MRC(SCR);
  MCR(SCR, scr & ~SCR_NS);
  if (write) MCR("0, %0, c7, c8, 5", address);
  else MCR("0, %0, c7, c8, 4", address);
  u64 par = MRRC(PAR_64);
  MCR(SCR, scr);
  return par;
}

static void try_operation(enum operation operation, u32 mode, u32 address, u32 dacr) {
  u32 sctlr = 0x00c50078 | (round.regime == HYP ? 0 : round.sctlr);
  MCRR(PAR_64, 0);
  u32 vector = 8;
  if (mode == MODE_MON) MCRR(PAR_64, translate_in_monitor(operation - ATS12NSO, address));
  else vector = probe(address, &operations[operation], MASK_AIF | mode, sctlr);
  u64 par = MRRC(PAR_64);
  u32 status = 0, far = 0, ipa = 0;
  if (vector == 0x0c) status = MRC(IFSR), far = MRC(IFAR);
  if (vector == 0x10) status = MRC(DFSR), far = MRC(DFAR);
  if (vector > 0x28) status = MRC(HSR), far = status >> 27 == 0x10 ? MRC(HIFAR) : MRC(HDFAR);
  if (vector == 0x34) ipa = MRC(HPFAR);
  u32 words[] = {round.regime, round.stage2, MRC(SCR), round.sctlr, round.control, dacr, round.first_level, round.leaf,
                 operation, mode, address, vector, status, far, ipa, par, par >> 32};
  print_line(words, sizeof words / 4);
}

static int play_round(void) {
  while (written_count) *written[--written_count] = 0;
  round.collided = 0;
  choose_controls();
  /* Only address translation operations can go to where there is no memory. */
  int in_ram = !one_in(4);
  u32 address = build_tables(in_ram ? TARGET : congruent(TARGET, 12, 40));
  if (round.collided) return 0;
  u32 dacr = 1;
  for (int domain = 1; domain < 16; domain++) dacr |= "\0\1\1\1\1\3"[below(6)] << 2 * domain;
  write_controls(dacr);

  int hyp = round.regime == HYP;
  u32 mode = hyp ? MODE_HYP : MODE_SVC;
  try_operation(hyp ? ATS1H + below(2) : ATS1C + below(4), mode, address, dacr);
  if (round.regime == NON_SECURE) {
    /* QEMU 7.2 aborts when it must give a domain fault in the long format, so there no domain is closed. */
    u32 opened = round.stage2 ? dacr | 0x55555555 : dacr;
    MCR(DACR, opened);
    if (one_in(3)) try_operation(ATS12NSO + below(2), MODE_MON, address, opened);
    else try_operation(ATS12NSO + below(4), MODE_HYP, address, opened);
    MCR(DACR, dacr);
  }
  if (!in_ram) return 1;
  for (enum operation operation = LOAD; operation <= FETCH; operation++) {
    try_operation(operation, hyp || one_in(2) ? mode : MODE_USR, address, dacr);
  }
  if (!hyp) try_operation(LOAD_USER + below(2), mode, address, dacr);
  return 1;
}

static void play(void) {
  MCR(MVBAR, monitor_vectors);
  WORD(TARGET) = SVC_0;
  for (int played = 0; played < ROUNDS;) played += play_round();
}

int main(void) {
  __asm__ volatile("mov r0, sp\n cps #0x16\n mov sp, r0\n blx %0\n mov r0, #0\n mcr p15, 0, r0, c1, c1, 0\n mov r0, sp\n cps #0x13\n mov sp, r0"
                   : : "r"(play) : "r0", "r1", "r2", "r3", "r12", "lr", "cc", "memory");
  return 0;
}
