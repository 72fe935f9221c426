// A row of bits that is written one at a time and read LANES at a time, a clock after the address.
module bit_memory #(
    parameter LANES   = 32,
    parameter DEPTH   = 2,
    parameter ADDRESS = 16
) (
    input  wire               clock,
    input  wire               write,
    input  wire [ADDRESS-1:0] position,
    input  wire               value,
    input  wire [ADDRESS-1:0] read_address,
    output reg  [  LANES-1:0] read_data
);
  localparam LANE = $clog2(LANES);
  localparam WORDS = DEPTH < 2 ? 2 : DEPTH;
  localparam USED = $clog2(WORDS);

  wire unused = &{position, read_address};

  (* no_rw_check *) reg [LANES-1:0] words[0:WORDS-1];

  always @(posedge clock) begin
    if (write) words[position[LANE+:USED]][position[LANE-1:0]] <= value;
    read_data <= words[read_address[USED-1:0]];
  end
endmodule
