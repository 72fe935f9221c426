// Blackman and Vigna's xoshiro128++. A word is there a clock after its `take`.
//
// With two states they take turns. Seeds pass through the states of all generators as one chain.
module random #(
    parameter STATES = 2
) (
    input  wire         clock,
    input  wire         shifts,
    input  wire [127:0] seed,
    output wire [127:0] state,
    input  wire         take,
    output reg  [ 31:0] word
);
  wire [31:0] a, b, c, d;
  assign {d, c, b, a} = state;
  wire [31:0] sum = a + d;
  wire [31:0] mixed_c = c ^ a;
  wire [31:0] mixed_d = d ^ b;
  wire [127:0] next = {mixed_d[20:0], mixed_d[31:21], mixed_c ^ (b << 9), b ^ mixed_c, a ^ mixed_d};

  reg [128*STATES-1:0] states;
  wire [128*STATES+127:0] line = {shifts ? seed : next, states};
  wire unused = &line;
  assign state = states[127:0];

  always @(posedge clock) begin
    if (take || shifts) states <= line[128+:128*STATES];
    if (take) word <= {sum[24:0], sum[31:25]} + a;
  end
endmodule
