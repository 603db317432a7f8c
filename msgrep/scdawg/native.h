/* What Cython cannot say: vector instructions, prefetching, and memory on huge pages.
 * Each has a plain C fallback. */
#ifndef MSGREP_NATIVE_H
#define MSGREP_NATIVE_H

#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#if __BYTE_ORDER__ != __ORDER_LITTLE_ENDIAN__
#error "msgrep reads its index in place, and needs a little-endian machine"
#endif

#if defined(__x86_64__) && !defined(MSGREP_PORTABLE)
#define MSGREP_X86 1
#include <emmintrin.h>
#endif

/* Without the empty statement, GCC drops calls to a function that only prefetches, as having no effect. */
static inline void ms_prefetch(const void *address) {
    __builtin_prefetch(address);
    __asm__ volatile("");
}

static inline uint64_t ms_load64(const uint8_t *from) {
    uint64_t value;
    memcpy(&value, from, 8);
    return value;
}

static inline void ms_store64(uint8_t *to, uint64_t value) { memcpy(to, &value, 8); }

static inline int ms_bit_length(uint64_t value) { return value ? 64 - __builtin_clzll(value) : 0; }

/* The index of `byte` among `count` bytes, or -1. May read 15 bytes past the last. */
static inline int ms_index_of(const uint8_t *bytes, int count, uint8_t byte) {
#ifdef MSGREP_X86
    __m128i wanted = _mm_set1_epi8((char)byte);
    for (int at = 0; at < count; at += 16) {
        int mask = _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(bytes + at)), wanted));
        if (mask) {
            at += __builtin_ctz(mask);
            return at < count ? at : -1;
        }
    }
    return -1;
#else
    const uint8_t *found = memchr(bytes, byte, count);
    return found ? (int)(found - bytes) : -1;
#endif
}

static inline int64_t ms_count_byte(const uint8_t *bytes, int64_t size, uint8_t byte) {
    int64_t total = 0, at = 0;
#ifdef MSGREP_X86
    __m128i wanted = _mm_set1_epi8((char)byte), zero = _mm_setzero_si128();
    while (size - at >= 16) {
        __m128i sums = zero;
        for (int turn = 0; turn < 255 && size - at >= 16; turn++, at += 16)
            sums = _mm_sub_epi8(sums, _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)(bytes + at)), wanted));
        sums = _mm_sad_epu8(sums, zero);
        total += _mm_cvtsi128_si32(sums) + _mm_extract_epi16(sums, 4);
    }
#endif
    for (; at < size; at++) total += bytes[at] == byte;
    return total;
}

/* The first `at` below `size` with bytes[at] == first and bytes[at + gap] == second, or `size`. */
static inline int64_t ms_find_pair(const uint8_t *bytes, int64_t size, uint8_t first, uint8_t second, int64_t gap) {
    int64_t at = 0;
#ifdef MSGREP_X86
    __m128i firsts = _mm_set1_epi8((char)first), seconds = _mm_set1_epi8((char)second);
    for (; size - at >= 32; at += 32) {
        const __m128i *here = (const __m128i *)(bytes + at), *there = (const __m128i *)(bytes + at + gap);
        __m128i low = _mm_and_si128(_mm_cmpeq_epi8(_mm_loadu_si128(here), firsts),
                                    _mm_cmpeq_epi8(_mm_loadu_si128(there), seconds));
        __m128i high = _mm_and_si128(_mm_cmpeq_epi8(_mm_loadu_si128(here + 1), firsts),
                                     _mm_cmpeq_epi8(_mm_loadu_si128(there + 1), seconds));
        if (_mm_movemask_epi8(_mm_or_si128(low, high)))
            return at + __builtin_ctz((unsigned)_mm_movemask_epi8(low) | (unsigned)_mm_movemask_epi8(high) << 16);
    }
#endif
    while (at < size && (bytes[at] != first || bytes[at + gap] != second)) at++;
    return at;
}

/* CRC-32C (Castagnoli). */
static inline uint32_t ms_crc_portable(const uint8_t *bytes, int64_t size) {
    static uint32_t table[256];
    static int ready;
    if (!__atomic_load_n(&ready, __ATOMIC_ACQUIRE)) {
        for (uint32_t byte = 0; byte < 256; byte++) {
            uint32_t crc = byte;
            for (int bit = 0; bit < 8; bit++) crc = crc & 1 ? crc >> 1 ^ 0x82F63B78u : crc >> 1;
            table[byte] = crc;
        }
        __atomic_store_n(&ready, 1, __ATOMIC_RELEASE);
    }
    uint32_t crc = ~0u;
    for (int64_t at = 0; at < size; at++) crc = table[(crc ^ bytes[at]) & 255] ^ crc >> 8;
    return ~crc;
}

#ifdef MSGREP_X86
__attribute__((target("sse4.2"))) static inline uint32_t ms_crc_sse(const uint8_t *bytes, int64_t size) {
    uint64_t crc = ~0u;
    int64_t at = 0;
    for (; size - at >= 8; at += 8) crc = __builtin_ia32_crc32di(crc, ms_load64(bytes + at));
    for (; at < size; at++) crc = __builtin_ia32_crc32qi((uint32_t)crc, bytes[at]);
    return ~(uint32_t)crc;
}
#endif

static inline uint32_t ms_crc(const uint8_t *bytes, int64_t size) {
#ifdef MSGREP_X86
    if (__builtin_cpu_supports("sse4.2")) return ms_crc_sse(bytes, size);
#endif
    return ms_crc_portable(bytes, size);
}

static inline void ms_allow_read_ahead(const uint8_t *bytes, int64_t size) {
    uintptr_t skew = (uintptr_t)bytes % (uintptr_t)sysconf(_SC_PAGESIZE);
    madvise((void *)(bytes - skew), size + skew, MADV_NORMAL);
}

/* Zeroed memory straight from the kernel, so that freeing it lowers the process's size at once. */
typedef struct {
    void *data;
    size_t size;
} ms_region;

static inline void ms_region_free(ms_region *region) {
    if (region->data) munmap(region->data, region->size);
    region->data = NULL;
    region->size = 0;
}

/* Grows the region to at least `size` bytes, perhaps moving it. Returns 0 when memory is short. */
static inline int ms_region_grow(ms_region *region, size_t size) {
    const size_t huge = 2 << 20, unit = size >= huge ? huge : 16384;
    void *data;
    size = (size / unit + 1) * unit;
    if (size <= region->size) return 1;
#ifdef MREMAP_MAYMOVE
    if (region->data) {
        data = mremap(region->data, region->size, size, MREMAP_MAYMOVE);
        if (data == MAP_FAILED) return 0;
    } else
#endif
    {
        data = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANON, -1, 0);
        if (data == MAP_FAILED) return 0;
        if (region->data) memcpy(data, region->data, region->size);
        ms_region_free(region);
    }
#ifdef MADV_HUGEPAGE
    if (size >= huge) madvise(data, size, MADV_HUGEPAGE);
#endif
    region->data = data;
    region->size = size;
    return 1;
}

#endif
