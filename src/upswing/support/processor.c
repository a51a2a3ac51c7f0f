// Which build of the kernels this machine can run.

#include "support/kernels.h"

#ifdef __x86_64__
#include <cpuid.h>

static bool has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

// A place in `INSTRUCTION_SETS` of compiler.py. The system must save the wide registers too, and XGETBV tells of that.
KERNEL(Int, instruction_set, void) {
    enum { AVX_REGISTERS = 0x6, AVX512_REGISTERS = 0xe6 };
    unsigned a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, bit_OSXSAVE | bit_AVX | bit_POPCNT)) return 0;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!has_all(saved, AVX_REGISTERS) || !__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 0;
    if (!has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return 0;
    bool wide = has_all(b, bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL);
    return wide && has_all(saved, AVX512_REGISTERS) ? 2 : 1;
}
#else
KERNEL(Int, instruction_set, void) { return 0; }
#endif
