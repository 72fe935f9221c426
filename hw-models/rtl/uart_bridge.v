// An AXI4-Lite master that is driven by frames on a serial line; docs/hardware.md has their form.
//
// A request is held until its CRC has been checked, so a damaged one changes nothing. It gets no
// reply, and the bridge listens again once the line has been quiet for GAP_CLOCKS.
module uart_bridge #(
    parameter CLOCKS_PER_BIT = 4,
    parameter GAP_CLOCKS     = 1000
) (
    input  wire        clock,
    input  wire        reset,
    input  wire        rx,
    output wire        tx,
    output wire [11:0] address,
    output reg         awvalid,
    input  wire        awready,
    output wire [31:0] wdata,
    output reg         wvalid,
    input  wire        wready,
    input  wire        bvalid,
    output reg         arvalid,
    input  wire        arready,
    input  wire [31:0] rdata,
    input  wire        rvalid
);
  localparam [7:0] MARK = 8'ha5;
  localparam GAP = $clog2(GAP_CLOCKS + 1);
  localparam [31:0] WHOLE_GAP = GAP_CLOCKS;
  // The states before WRITE wait for the host.
  localparam [3:0] HEADER = 0, PAYLOAD = 1, CHECK = 2, DISCARD = 3, WRITE = 4, WRITING = 5;
  localparam [3:0] ECHO = 6, READ = 7, READING = 8, SIGN = 9;

  reg [3:0] state;
  reg [31:0] header, incoming, outgoing;
  reg [7:0] position;
  reg [1:0] bytes_in;
  reg [2:0] bytes_out;
  reg [GAP-1:0] quiet;
  reg has_word, is_new_word;

  wire is_write = header[31];
  wire is_last = position == header[15:8];
  wire is_sent = bytes_out == 0;
  wire is_listening = state < WRITE;
  wire is_gap = is_listening && quiet == WHOLE_GAP[GAP-1:0];
  assign address = {header[25:16] + {2'b0, position}, 2'b0};

  wire has_byte, is_free;
  wire [7:0] received;
  uart_receiver #(CLOCKS_PER_BIT) receiver (
      .clock   (clock),
      .reset   (reset),
      .line    (rx),
      .has_byte(has_byte),
      .data    (received)
  );
  uart_sender #(CLOCKS_PER_BIT) sender (
      .clock  (clock),
      .reset  (reset),
      .send   (!is_sent),
      .data   (outgoing[7:0]),
      .is_free(is_free),
      .line   (tx)
  );

  memory #(
      .DEPTH  (256),
      .ADDRESS(8)
  ) payload (
      .clock        (clock),
      .write        (has_word && state == PAYLOAD),
      .write_address(position),
      .write_data   (incoming),
      .read_address (position),
      .read_data    (wdata)
  );

  wire [31:0] sum;
  crc32 crc (
      .clock(clock),
      .clear(reset || is_gap || (is_sent && (state == ECHO || state == SIGN))),
      .add  (is_new_word || (has_word && state < CHECK)),
      .word (is_new_word ? outgoing : incoming),
      .sum  (sum)
  );

  always @(posedge clock) begin
    quiet <= has_byte || is_gap || !is_listening ? 0 : quiet + 1;
    has_word <= has_byte && is_listening && bytes_in == 3;
    if (has_byte && is_listening) {incoming, bytes_in} <= {received, incoming[31:8], bytes_in + 2'd1};
    if (!is_sent && is_free) {outgoing, bytes_out} <= {outgoing >> 8, bytes_out - 3'd1};
    if (awready) awvalid <= 0;
    if (wready) wvalid <= 0;
    if (arready) arvalid <= 0;
    is_new_word <= 0;

    case (state)
      HEADER:
      if (has_word) begin
        {header, position} <= {incoming, 8'b0};
        state <= incoming[7:0] != MARK ? DISCARD : incoming[31] ? PAYLOAD : CHECK;
      end
      PAYLOAD:
      if (has_word) {state, position} <= is_last ? {CHECK, 8'b0} : {PAYLOAD, position + 8'd1};
      CHECK: if (has_word) state <= incoming != sum ? DISCARD : is_write ? WRITE : ECHO;
      WRITE: {state, awvalid, wvalid} <= {WRITING, 2'b11};
      WRITING: if (bvalid) {state, position} <= {is_last ? ECHO : WRITE, position + 8'd1};
      ECHO:
      if (is_sent) begin
        {outgoing, bytes_out, is_new_word} <= {header, 3'd4, 1'b1};
        state <= is_write ? SIGN : READ;
      end
      READ: if (is_sent) {state, arvalid} <= {READING, 1'b1};
      READING:
      if (rvalid) begin
        {outgoing, bytes_out, is_new_word} <= {rdata, 3'd4, 1'b1};
        {state, position} <= {is_last ? SIGN : READ, position + 8'd1};
      end
      SIGN: if (is_sent) {state, outgoing, bytes_out} <= {HEADER, sum, 3'd4};
      default: ;
    endcase

    // While nothing is half received, a gap must not cost the byte that ends it.
    if (is_gap) {state, bytes_in} <= {HEADER, 1'b0, has_byte};
    if (is_gap) has_word <= 0;
    if (reset) begin
      {state, bytes_in, bytes_out, quiet} <= 0;
      {has_word, is_new_word, awvalid, wvalid, arvalid} <= 0;
    end
  end
endmodule
