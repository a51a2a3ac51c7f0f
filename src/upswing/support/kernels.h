// What every kernel's file includes. A kernel only loops: Python gives it all its memory.
#pragma once

#include <math.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef int64_t Int;
typedef int64_t Size;  // the length of an axis, which the caller does not pass

#ifdef _WIN32
#define EXPORTED __declspec(dllexport)
#else
#define EXPORTED __attribute__((visibility("default")))
#endif

// A function that Python calls as `kernels.name`. Its signature is kept as text, and `kernels.py` checks each call by
// it.
#define KERNEL(result, name, ...)                                          \
    EXPORTED const char name##_signature[] = TEXT_OF(result, __VA_ARGS__); \
    EXPORTED result name(__VA_ARGS__)
#define TEXT_OF(...) #__VA_ARGS__

// One step of a hot loop, which must cost no call.
#define STEP static inline __attribute__((always_inline))

// Unlike `fmax` and `fmin` these are one instruction. They give the first argument if either is NaN.
STEP double larger(double a, double b) { return b > a ? b : a; }
STEP double smaller(double a, double b) { return b < a ? b : a; }
STEP Int larger_int(Int a, Int b) { return b > a ? b : a; }
STEP Int smaller_int(Int a, Int b) { return b < a ? b : a; }
STEP double square(double a) { return a * a; }
