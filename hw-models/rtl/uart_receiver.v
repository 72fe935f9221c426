// Bytes from a serial line: eight bits, no parity, one stop bit.
module uart_receiver #(
    parameter CLOCKS_PER_BIT = 4
) (
    input  wire       clock,
    input  wire       reset,
    input  wire       line,
    output reg        has_byte,
    output reg  [7:0] data
);
  localparam COUNT = $clog2(CLOCKS_PER_BIT);
  localparam [31:0] WHOLE = CLOCKS_PER_BIT - 1, HALF = CLOCKS_PER_BIT / 2 - 1;

  (* ASYNC_REG = "TRUE" *) reg [1:0] settled;
  reg [COUNT-1:0] wait_for;
  reg [3:0] bits_left;
  wire level = settled[1];

  always @(posedge clock) begin
    settled  <= {settled[0], line};
    has_byte <= 0;
    wait_for <= wait_for - 1;
    if (bits_left == 0) begin
      wait_for <= HALF[COUNT-1:0];
      if (!level) bits_left <= 10;
    end else if (wait_for == 0) begin
      wait_for  <= WHOLE[COUNT-1:0];
      // A start bit that has not lasted was a glitch.
      bits_left <= bits_left == 10 && level ? 0 : bits_left - 1;
      if (bits_left == 1) has_byte <= level;
      else data <= {level, data[7:1]};
    end
    if (reset) {settled, bits_left} <= {2'b11, 4'b0};
  end
endmodule
