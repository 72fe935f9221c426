// Blackman and Vigna's xoshiro128++. The first word is there two clocks after `start`, and each
// `take` brings the next, so the stream does not depend on when it is read.
module random (
    input  wire         clock,
    input  wire         start,
    input  wire [127:0] seed,
    input  wire         take,
    output reg  [ 31:0] word
);
  reg [31:0] a, b, c, d;
  reg is_priming;

  wire [31:0] sum = a + d;
  wire [31:0] mixed_c = c ^ a;
  wire [31:0] mixed_d = d ^ b;

  always @(posedge clock) begin
    is_priming <= start;
    if (start) begin
      {d, c, b, a} <= seed;
    end else if (take || is_priming) begin
      word <= {sum[24:0], sum[31:25]} + a;
      a <= a ^ mixed_d;
      b <= b ^ mixed_c;
      c <= mixed_c ^ (b << 9);
      d <= {mixed_d[20:0], mixed_d[31:21]};
    end
  end
endmodule
