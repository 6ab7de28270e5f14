// Branchy integer code: ROUNDS rounds of a sieve, a sort and a CRC, each of which checks its result.
#include "bench/finish.h"

#include <stdbool.h>
#include <stdio.h>

#ifndef ROUNDS
#define ROUNDS 200
#endif

enum { sieve_limit = 100000, primes_below_limit = 9592, value_count = 10000 };

// On pages of their own, because QEMU is slow to store into a page that holds code.
static _Alignas(4096) bool composite[sieve_limit];
static _Alignas(4096) uint32_t values[value_count];

static bool sieve(void) {
    for (int number = 0; number < sieve_limit; ++number) {
        composite[number] = false;
    }
    int primes = 0;
    for (int number = 2; number < sieve_limit; ++number) {
        if (!composite[number]) {
            ++primes;
            for (int multiple = 2 * number; multiple < sieve_limit; multiple += number) {
                composite[multiple] = true;
            }
        }
    }
    return primes == primes_below_limit;
}

static void quicksort(uint32_t* first, uint32_t* last) {
    while (first < last) {
        const uint32_t pivot = first[(last - first) / 2];
        uint32_t* low = first;
        uint32_t* high = last;
        while (low <= high) {
            while (*low < pivot) {
                ++low;
            }
            while (*high > pivot) {
                --high;
            }
            if (low <= high) {
                const uint32_t swapped = *low;
                *low++ = *high;
                *high-- = swapped;
            }
        }
        quicksort(first, high);
        first = low;
    }
}

static bool sort(uint32_t seed) {
    for (int index = 0; index < value_count; ++index) {
        seed = seed * 1664525U + 1013904223U;
        values[index] = seed;
    }
    quicksort(values, values + value_count - 1);
    for (int index = 1; index < value_count; ++index) {
        if (values[index - 1] > values[index]) {
            return false;
        }
    }
    return true;
}

static uint32_t crc_of(const void* data, unsigned count, uint32_t crc) {
    crc = ~crc;
    for (const uint8_t* byte = data; count > 0; --count) {
        crc ^= *byte++;
        for (int bit = 0; bit < 8; ++bit) {
            crc = crc & 1 ? crc >> 1 ^ 0xedb88320U : crc >> 1;
        }
    }
    return ~crc;
}

int main(void) {
    bool right = crc_of("123456789", 9, 0) == 0xcbf43926U;
    uint32_t crc = 0;
    for (int round = 0; round < ROUNDS; ++round) {
        right = right && sieve() && sort(crc);
        crc = crc_of(values, sizeof values, crc);
    }
    printf("%d rounds, CRC %08lx\n", ROUNDS, (unsigned long)crc);
    finish(!right);
}
