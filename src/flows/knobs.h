#pragma once
#include <cstdlib>
#define KNOB(name, value)          \
  ([] {                            \
    const char* s = getenv(#name); \
    return s ? atof(s) : (value);  \
  }())
