// All of E-MVL's random choices, made while the update before is still running.
//
// The order is shuffled as it is used (Fisher and Yates): with `place` going down from N - 1, the
// spin to visit is swapped in from a uniform position at or below it. Uniform numbers are drawn by
// rejection, which is exact and needs no multiplier.
module emvl_planner #(
    parameter MAX_SPINS = 2,
    parameter BITS      = 3
) (
    input  wire            clock,
    input  wire            start,
    input  wire [   127:0] seed,
    input  wire [BITS-1:0] last_spin,
    input  wire            take,
    output wire            is_ready,
    output reg  [BITS-1:0] place,
    output reg  [BITS-1:0] spin,
    output reg  [BITS-1:0] rotation,
    output reg             coin
);
  localparam [2:0] FILL = 0, DRAW = 1, FETCH = 2, SWAP = 3, READY = 4;

  reg [2:0] state;
  reg [BITS-1:0] pick, displaced;
  reg has_pick, has_rotation;

  // Ones up to the highest set bit.
  function [BITS-1:0] covering(input [BITS-1:0] number);
    integer k;
    for (k = 0; k < BITS; k = k + 1) covering[k] = |(number >> k);
  endfunction

  wire [31:0] word;
  random source (
      .clock(clock),
      .start(start),
      .seed (seed),
      .take (state == DRAW),
      .word (word)
  );
  wire unused = &word;
  wire [BITS-1:0] new_pick = word[0+:BITS] & covering(place);
  wire [BITS-1:0] new_rotation = word[16+:BITS] & covering(last_spin);
  wire gets_pick = has_pick || new_pick <= place;
  wire gets_rotation = has_rotation || new_rotation <= last_spin;

  wire [BITS-1:0] stored;
  memory #(
      .WIDTH  (BITS),
      .DEPTH  (MAX_SPINS),
      .ADDRESS(BITS)
  ) order (
      .clock        (clock),
      .write        (state == FILL || state == SWAP || state == READY),
      .write_address(state == SWAP ? pick : place),
      .write_data   (state == FILL ? place : state == SWAP ? displaced : spin),
      .read_address (state == FETCH ? pick : place),
      .read_data    (stored)
  );

  assign is_ready = state == READY;

  always @(posedge clock) begin
    has_pick <= state == DRAW && gets_pick;
    has_rotation <= state == DRAW && gets_rotation;
    case (state)
      FILL: begin
        if (place == last_spin) state <= DRAW;
        else place <= place + 1;
      end
      DRAW: begin
        if (!has_pick) pick <= new_pick;
        if (!has_rotation) rotation <= new_rotation;
        coin <= word[31];
        if (gets_pick && gets_rotation) state <= FETCH;
      end
      FETCH: begin
        displaced <= stored;
        state <= SWAP;
      end
      SWAP: begin
        spin  <= stored;
        state <= READY;
      end
      default:
      if (take) begin
        place <= place == 0 ? last_spin : place - 1;
        state <= DRAW;
      end
    endcase
    if (start) begin
      place <= 0;
      state <= FILL;
    end
  end
endmodule
