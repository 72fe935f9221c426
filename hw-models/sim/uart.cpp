// The serial line of the simulated `spinsweep_uart`: stdin goes to its rx pin bit by bit, and its
// tx pin goes to stdout. It is built with BAUD at a quarter of the clock.
#include <poll.h>
#include <unistd.h>

#include <cstdint>
#include <deque>

#define CLOCK_PIN clock
#include "clocked.h"

constexpr int CLOCKS_PER_BIT = 4;
// Longer than the bridge's gap, after which there is nothing to simulate until more input comes.
constexpr int SETTLED_BITS = 10000;

int main() {
    Clocked sim;
    sim.top.rx = 1;
    for (int clock = 0; clock < 32; clock++) sim.tick();

    std::deque<bool> levels;
    int quiet_bits = 0, since_start = -1;
    uint8_t received = 0;
    for (uint64_t bit = 0;; bit++) {
        pollfd input = {0, POLLIN, 0};
        bool is_settled = quiet_bits > SETTLED_BITS;
        if (levels.empty() && (is_settled || bit % 16 == 0) && poll(&input, 1, is_settled ? -1 : 0) > 0) {
            uint8_t bytes[4096];
            ssize_t count = read(0, bytes, sizeof bytes);
            if (count <= 0) return 0;
            for (ssize_t k = 0; k < count; k++) {
                for (int place = 0; place < 10; place++) levels.push_back((0x200 | bytes[k] << 1) >> place & 1);
            }
        }
        quiet_bits = levels.empty() && since_start < 0 && !sim.top.busy ? quiet_bits + 1 : 0;
        sim.top.rx = levels.empty() || levels.front();
        if (!levels.empty()) levels.pop_front();

        for (int clock = 0; clock < CLOCKS_PER_BIT; clock++) {
            sim.tick();
            if (since_start < 0 && sim.top.tx) continue;
            if (++since_start % CLOCKS_PER_BIT != CLOCKS_PER_BIT / 2) continue;
            if (since_start / CLOCKS_PER_BIT < 9) {
                received = received >> 1 | sim.top.tx << 7;
            } else {
                since_start = -1;
                if (sim.top.tx && write(1, &received, 1) != 1) return 1;
            }
        }
    }
}
