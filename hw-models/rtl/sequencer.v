// Says what all the engines do in each clock.
//
// A pass visits every spin. A visit has a slot for each of an engine's two trials, and a slot reads
// the spin's row, a chunk of lanes in each clock. The first pass tosses the spins. Before each of
// E-MVL's sweeps comes a pass with slots of one clock, which draws the rings.
//
// With C chunks in a row, spin i is in chunk i % C and lane i / C. A spin is given as {i, lane, chunk}.
module sequencer #(
    parameter CORE  = 0,
    parameter LANES = 2,
    parameter BITS  = 5
) (
    input  wire                            clock,
    input  wire                            stop,
    input  wire                            start,
    input  wire [                BITS-1:0] last_spin,
    output reg  [                BITS-1:0] last_chunk,
    output wire                            is_busy,
    output wire                            next_sweep,
    input  wire                            is_last_sweep,
    // E-MVL's next spin.
    input  wire [2*BITS+$clog2(LANES)-1:0] shuffled,
    output wire                            is_tossing,
    output wire                            is_drawing,
    output wire                            is_visiting,
    output wire                            ends_place,
    // The visit's number in its pass, the slot, and the clock in that, which is also the chunk.
    output wire [                BITS-1:0] place,
    output reg                             slot,
    output reg  [                BITS-1:0] tick,
    output reg  [2*BITS+$clog2(LANES)-1:0] spin,
    // The lane and chunk of the spin that was visited before, and of spin N - 1.
    output reg  [  BITS+$clog2(LANES)-1:0] previous,
    output reg  [  BITS+$clog2(LANES)-1:0] highest
);
  localparam LANE = $clog2(LANES);
  localparam [2:0] IDLE = 0, TOSS = 1, DRAW = 2, SWEEP = 3, DRAIN = 4;
  // A trial's spin must be decided while the other trial has its slot.
  localparam [BITS-1:0] SHORTEST_SLOT = 8;
  localparam [BITS-1:0] DRAINING = 16;

  reg [2:0] phase;
  reg [BITS-1:0] last_tick;
  assign is_busy = phase != IDLE;
  assign is_tossing = phase == TOSS;
  assign is_drawing = phase == DRAW;
  assign is_visiting = is_tossing || phase == SWEEP;

  wire ends_slot = is_drawing || (is_visiting && tick == last_tick);
  assign ends_place = ends_slot && slot;
  wire is_last_place = place == last_spin;
  wire ends_pass = ends_place && is_last_place;
  assign next_sweep = ends_pass && phase == SWEEP;

  // The spins in index order.
  reg [2*BITS+LANE-1:0] counted;
  wire [LANE-1:0] lane;
  wire [BITS-1:0] chunk;
  assign {place, lane, chunk} = counted;
  wire [2*BITS+LANE-1:0] following = is_last_place ? 0
      : chunk == last_chunk ? {place + 1'b1, lane + 1'b1, {BITS{1'b0}}}
      : {place + 1'b1, lane, chunk + 1'b1};

  always @(posedge clock) begin
    last_chunk <= last_spin >> LANE;
    last_tick <= last_chunk < SHORTEST_SLOT ? SHORTEST_SLOT - 1 : last_chunk;
    tick <= ends_slot ? 0 : tick + 1;
    if (ends_slot) slot <= !slot;
    if (ends_place) counted <= following;
    if (ends_place && is_visiting) begin
      previous <= spin[BITS+LANE-1:0];
      spin <= CORE == 0 && (phase == SWEEP || is_last_place) ? shuffled : following;
    end
    if (is_last_place) highest <= {lane, chunk};
    if (ends_pass) begin
      phase <= next_sweep && is_last_sweep ? DRAIN : CORE == 0 && !is_drawing ? DRAW : SWEEP;
    end
    if (phase == DRAIN && tick == DRAINING - 1) phase <= IDLE;
    if (stop) begin
      phase <= start ? TOSS : IDLE;
      {tick, slot, counted, spin} <= 0;
    end
  end
endmodule
