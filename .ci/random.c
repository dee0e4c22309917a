/* Windows' bcryptprimitives.dll, as far as Rust needs it. Only .ci/windows uses it. */

unsigned char SystemFunction036(void *bytes, unsigned long size); /* RtlGenRandom */

__declspec(dllexport) int ProcessPrng(void *bytes, unsigned long long size) { return SystemFunction036(bytes, size); }
