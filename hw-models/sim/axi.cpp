// An AXI4-Lite master for the simulated `spinsweep_axi`, driven through stdin and stdout.
//
// A request is three words: operation, address and count. A write's words follow it. The reply is
// a read's words, and then two words with the clocks so far.
#include <cstdint>
#include <cstdio>
#include <vector>

#define CLOCK_PIN aclk
#include "clocked.h"

enum Operation : uint32_t { READ, WRITE, WAIT };

static void write_word(Clocked& sim, uint32_t address, uint32_t word) {
    Vtop& top = sim.top;
    top.s_axi_awaddr = 4 * address;
    top.s_axi_wdata = word;
    top.s_axi_awvalid = top.s_axi_wvalid = 1;
    while (!top.s_axi_awready) sim.tick();
    sim.tick();
    top.s_axi_awvalid = top.s_axi_wvalid = 0;
    while (!top.s_axi_bvalid) sim.tick();
    sim.tick();
}

static uint32_t read_word(Clocked& sim, uint32_t address) {
    Vtop& top = sim.top;
    top.s_axi_araddr = 4 * address;
    top.s_axi_arvalid = 1;
    while (!top.s_axi_arready) sim.tick();
    sim.tick();
    top.s_axi_arvalid = 0;
    while (!top.s_axi_rvalid) sim.tick();
    uint32_t word = top.s_axi_rdata;
    sim.tick();
    return word;
}

int main() {
    Clocked sim;
    Vtop& top = sim.top;
    top.s_axi_awvalid = top.s_axi_wvalid = top.s_axi_arvalid = 0;
    top.s_axi_bready = top.s_axi_rready = 1;
    top.s_axi_wstrb = 0xf;
    top.aresetn = 0;
    for (int clock = 0; clock < 4; clock++) sim.tick();
    top.aresetn = 1;

    uint32_t request[3];
    while (fread(request, 4, 3, stdin) == 3) {
        uint32_t operation = request[0], address = request[1], count = request[2];
        std::vector<uint32_t> words(operation == WAIT ? 0 : count);
        if (operation == WRITE) {
            if (fread(words.data(), 4, count, stdin) != count) return 1;
            for (uint32_t word : words) write_word(sim, address++, word);
            words.clear();
        } else if (operation == READ) {
            for (uint32_t& word : words) word = read_word(sim, address++);
        } else {
            while (top.busy && count-- > 0) sim.tick();
        }
        words.push_back(static_cast<uint32_t>(sim.clocks));
        words.push_back(static_cast<uint32_t>(sim.clocks >> 32));
        fwrite(words.data(), 4, words.size(), stdout);
        fflush(stdout);
    }
}
