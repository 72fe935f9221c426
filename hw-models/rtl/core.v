// TRIALS trials of E-MVL or of SA in step, two on each engine. They read one copy of the couplings.
//
// E-MVL sums exactly n of a spin's N votes and takes the sign, with a coin for a tie. SA sums them
// all, in index order, and compares them with a Metropolis limit. No trial waits for another, so the
// clocks depend on nothing but N and the sweeps.
//
// A signal that ends in _k is k clocks behind the sequencer. One that changes only from slot to slot
// may reach an engine's `base` or `bound` with any delay from 1 to 4 clocks, since a slot has 8 or more.
module core #(
    parameter CORE      = 0,
    parameter MAX_SPINS = 2,
    parameter WIDTH     = 10,
    parameter LANES     = 2,
    parameter TRIALS    = 2,
    parameter BITS      = 5
) (
    input  wire                   clock,
    input  wire                   stop,
    input  wire                   start,
    input  wire                   has_seed,
    input  wire [          127:0] seed,
    input  wire [       BITS-1:0] last_spin,
    output wire                   is_busy,
    // The schedule. Its value is n, or the scale of SA's limits.
    output wire                   next_sweep,
    input  wire                   is_last_sweep,
    input  wire [           31:0] value,
    // The problem.
    output wire [       BITS-1:0] index,
    input  wire [           31:0] field_1,
    output reg  [           31:0] coupling_address_1,
    input  wire [LANES*WIDTH-1:0] couplings_3,
    // While it is idle: spin and slot, and a clock later that spin in each engine.
    input  wire [         BITS:0] state_address,
    output wire [   TRIALS/2-1:0] state
);
  localparam ENGINES = TRIALS / 2;
  localparam LANE = $clog2(LANES);
  localparam SPIN = 2 * BITS + LANE;
  localparam WORDS = 2 * ((MAX_SPINS + LANES - 1) / LANES);
  localparam PAIR = WIDTH == 1 ? 4 : 4 * (WIDTH + 1);
  // Holds the votes and a field of 20 bits, or SA's limit of 25.
  localparam SUM = CORE == 1 ? 27 : WIDTH + BITS > 20 ? WIDTH + BITS + 1 : 21;
  // The delay of a chunk's sum, after the registers of the adder tree.
  localparam SUMMED = 5 + LANE / 2;

  wire is_tossing, is_drawing, is_visiting, ends_place, slot;
  wire [BITS-1:0] last_chunk, place, tick;
  wire [SPIN-1:0] spin, shuffled;
  wire [BITS+LANE-1:0] previous, highest;
  sequencer #(CORE, LANES, BITS) control (
      .clock        (clock),
      .stop         (stop),
      .start        (start),
      .last_spin    (last_spin),
      .last_chunk   (last_chunk),
      .is_busy      (is_busy),
      .next_sweep   (next_sweep),
      .is_last_sweep(is_last_sweep),
      .shuffled     (shuffled),
      .is_tossing   (is_tossing),
      .is_drawing   (is_drawing),
      .is_visiting  (is_visiting),
      .ends_place   (ends_place),
      .place        (place),
      .slot         (slot),
      .tick         (tick),
      .spin         (spin),
      .previous     (previous),
      .highest      (highest)
  );
  assign index = spin[SPIN-1-:BITS];
  wire starts_slot = is_visiting && tick == 0;
  wire reads = is_visiting && tick <= last_chunk;
  wire reads_last = is_visiting && tick == last_chunk;

  // The row. Chunk c of row i is at c × MAX_SPINS + i, which takes no product.
  always @(posedge clock) begin
    coupling_address_1 <= starts_slot ? {{(32 - BITS) {1'b0}}, index} : coupling_address_1 + MAX_SPINS;
  end

  wire [LANES/2*PAIR-1:0] row_4;
  pairs #(WIDTH, LANES, BITS, PAIR) row (
      .clock      (clock),
      .is_tossing (is_tossing),
      .chunk      (tick),
      .visited    (spin[BITS+LANE-1:0]),
      .highest    (highest),
      .couplings_3(couplings_3),
      .row_4      (row_4)
  );

  // The engines' addresses and moments.
  wire [BITS:0] address_3, decided_address;
  wire [LANE-1:0] previous_lane_3;
  wire reads_3, has_previous_3, starts_sum, decides;
  delay #(BITS + LANE + 3, 3) chunks (
      clock,
      {tick, slot, reads, previous[BITS+:LANE], tick == previous[BITS-1:0]},
      {address_3, reads_3, previous_lane_3, has_previous_3}
  );
  delay #(1, SUMMED) starts (clock, starts_slot, starts_sum);
  delay #(BITS + 2, SUMMED + 1) ends (clock, {reads_last, index, slot}, {decides, decided_address});

  reg [BITS:0] address_4;
  reg [LANES-1:0] previous_4;
  reg reads_4, is_tossing_1;
  always @(posedge clock) begin
    {address_4, reads_4, is_tossing_1} <= {address_3, reads_3, is_tossing};
    previous_4 <= {{(LANES - 1) {1'b0}}, has_previous_3} << previous_lane_3;
  end

  // What a sum starts from, without the spin's own vote and with it. One-bit sums count only the
  // votes of +1, twice each, and fall short by one for each lane of each chunk.
  wire [BITS-1:0] votes_1 = is_tossing_1 ? 0 : CORE == 0 ? value[BITS-1:0] : last_spin + 1;
  wire [SUM-1:0] lanes_in_row = {{(SUM - BITS) {1'b0}}, last_chunk + 1'b1} << LANE;
  reg [SUM-1:0] without_own_2, own_2, with_own_3;
  always @(posedge clock) begin
    without_own_2 <= WIDTH == 1 ? lanes_in_row - {{(SUM - BITS) {1'b0}}, votes_1} : 0;
    own_2 <= is_tossing_1 ? 0 : field_1[SUM-1:0] + {{(SUM - 1) {1'b0}}, WIDTH == 1};
    with_own_3 <= without_own_2 + own_2;
  end

  // A copy of the spins, one at a time: for the host, and for SA's direction of a flip.
  wire [ENGINES-1:0] are_up;
  memory #(
      .WIDTH  (ENGINES),
      .DEPTH  (2 * MAX_SPINS),
      .ADDRESS(BITS + 1)
  ) states (
      .clock        (clock),
      .write        (decides),
      .write_address(decided_address),
      .write_data   (are_up),
      .read_address (CORE == 1 && is_busy ? {index, slot} : state_address),
      .read_data    (state)
  );

  // Seeds enter at the top of this chain, so the first is trial 0's and the last is the order's.
  wire [127:0] seeds[0:ENGINES];
  wire [31:0] order_word;
  wire takes_order_word;
  random #(1) order_source (clock, has_seed, seed, seeds[ENGINES], takes_order_word, order_word);
  wire unused = &{seeds[0], field_1};

  wire [BITS-1:0] bits_left_1;
  wire [BITS:0] ring_address_3, ring_address_4;
  wire [ENGINES-1:0] pushed_4, recalled;
  wire draws_first_3, is_drawing_3, starts_slot_3, pushes_4;

  genvar k;
  generate
    if (CORE == 0) begin : voting
      rings #(MAX_SPINS, ENGINES, BITS) draws (
          .clock        (clock),
          .stop         (stop),
          .last_spin    (last_spin),
          .last_chunk   (last_chunk),
          .is_drawing   (is_drawing),
          .starts_slot  (starts_slot),
          .reads_last   (reads_last),
          .ends_place   (ends_place),
          .place        (place),
          .slot         (slot),
          .index        (index),
          .bits_left_1  (bits_left_1),
          .draws_first_3(draws_first_3),
          .is_drawing_3 (is_drawing_3),
          .starts_slot_3(starts_slot_3),
          .address_3    (ring_address_3),
          .address_4    (ring_address_4),
          .pushes_4     (pushes_4),
          .pushed_4     (pushed_4),
          .recalled     (recalled)
      );
      shuffle #(MAX_SPINS, BITS, SPIN) order (
          .clock       (clock),
          .last_spin   (last_spin),
          .starts_visit(starts_slot && !slot),
          .is_tossing  (is_tossing),
          .place       (place),
          .spin        (spin),
          .takes_word  (takes_order_word),
          .word        (order_word),
          .next_spin   (shuffled)
      );
    end else begin : in_order
      wire unused_by_sa = &{ends_place, place, order_word, pushed_4};
      assign {bits_left_1, ring_address_3, ring_address_4, recalled, shuffled} = 0;
      assign {draws_first_3, is_drawing_3, starts_slot_3, pushes_4, takes_order_word} = 0;
    end

    for (k = 0; k < ENGINES; k = k + 1) begin : engines
      engine #(CORE, WIDTH, LANES, WORDS, BITS, PAIR, SUM) trials (
          .clock         (clock),
          .has_seed      (has_seed),
          .seed          (seeds[k+1]),
          .passed_seed   (seeds[k]),
          .takes_word    (starts_slot || is_drawing),
          .value         (value),
          .without_own_2 (without_own_2),
          .with_own_3    (with_own_3),
          .address_3     (address_3),
          .address_4     (address_4),
          .reads_4       (reads_4),
          .previous_4    (previous_4),
          .row_4         (row_4),
          .starts_sum    (starts_sum),
          .decides       (decides),
          .deciding_slot (decided_address[0]),
          .is_up         (are_up[k]),
          .is_tossing_1  (is_tossing_1),
          .stored_spin_1 (state[k]),
          .bits_left_1   (bits_left_1),
          .draws_first_3 (draws_first_3),
          .is_drawing_3  (is_drawing_3),
          .starts_slot_3 (starts_slot_3),
          .recalled      (recalled[k]),
          .pushed_4      (pushed_4[k]),
          .ring_address_3(ring_address_3),
          .ring_address_4(ring_address_4),
          .pushes_4      (pushes_4)
      );
    end
  endgenerate
endmodule
