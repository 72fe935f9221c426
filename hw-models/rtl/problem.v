// The memories that hold a problem, and the one walk that both loads them and sums them.
//
// The image is the schedule's values, its repeats, the fields, and then the couplings: for each
// chunk of lanes, each row's couplings in that chunk, packed from the low bit into whole words.
// Seeds come the same way. They are counted and summed as they pass, and go on to the core.
module problem #(
    parameter MAX_SPINS = 2,
    parameter WIDTH     = 10,
    parameter LANES     = 2,
    parameter BITS      = 3
) (
    input  wire                   clock,
    input  wire [       BITS-1:0] last_spin,
    input  wire [            9:0] last_step,
    // `stop` comes with every command, and `load`, `check` or `seeds` with their own.
    input  wire                   stop,
    input  wire                   load,
    input  wire                   check,
    input  wire                   seeds,
    input  wire                   has_word,
    input  wire [           31:0] word,
    output reg  [           31:0] words_walked,
    output wire                   is_busy,
    output wire [           31:0] checksum,
    output reg                    has_seed,
    output reg  [          127:0] seed,
    // The core's reads. Couplings take two clocks, and the others one.
    input  wire [            9:0] step,
    output wire [           31:0] value,
    output wire [           31:0] repeats,
    input  wire [       BITS-1:0] field_address,
    output wire [           31:0] field,
    input  wire [           31:0] coupling_address,
    output reg  [LANES*WIDTH-1:0] couplings
);
  localparam CHUNK = LANES * WIDTH;
  localparam PARTS = (CHUNK + 31) / 32;
  localparam PART = $clog2(PARTS + 1);
  localparam [31:0] LAST_PART = PARTS - 1;
  localparam FIELD = 20;
  localparam [2:0] VALUES = 0, REPEATS = 1, FIELDS = 2, COUPLINGS = 3, DONE = 4, SEEDS = 5;

  reg [2:0] region;
  reg [9:0] own_step;
  reg [BITS-1:0] row, chunk;
  reg [PART-1:0] part;
  reg [31:0] chunk_start;
  reg is_checking;

  wire writes = has_word && !is_checking;
  wire advances = region != DONE && (has_word || is_checking);
  wire is_last_part = part == LAST_PART[PART-1:0];
  wire [31:0] own_address = chunk_start + {{(32 - BITS) {1'b0}}, row};

  always @(posedge clock) begin
    if (advances) begin
      words_walked <= words_walked + 1;
      if (region < FIELDS) begin
        own_step <= own_step == last_step ? 0 : own_step + 1;
        if (own_step == last_step) region <= region + 1;
      end else if (region == COUPLINGS && !is_last_part) begin
        part <= part + 1;
      end else if (region != SEEDS) begin
        part <= 0;
        row  <= row == last_spin ? 0 : row + 1;
        if (row == last_spin) begin
          if (region == FIELDS || chunk == last_spin >> $clog2(LANES)) region <= region + 1;
          if (region == COUPLINGS) begin
            chunk <= chunk + 1;
            chunk_start <= chunk_start + MAX_SPINS;
          end
        end
      end
    end
    if (region == DONE) is_checking <= 0;
    if (stop) begin
      {region, is_checking} <= {load || check ? VALUES : seeds ? SEEDS : DONE, check};
      {own_step, row, chunk, part, chunk_start, words_walked} <= 0;
    end
  end

  wire has_seed_word = has_word && region == SEEDS;
  reg is_seed_word_1;
  always @(posedge clock) begin
    if (has_seed_word) seed <= {word, seed[127:32]};
    has_seed <= has_seed_word && &words_walked[1:0];
    is_seed_word_1 <= has_seed_word;
  end

  wire [9:0] step_to_read = is_checking ? own_step : step;
  memory #(
      .DEPTH  (1024),
      .ADDRESS(10)
  ) values (
      .clock        (clock),
      .write        (writes && region == VALUES),
      .write_address(own_step),
      .write_data   (word),
      .read_address (step_to_read),
      .read_data    (value)
  );
  memory #(
      .DEPTH  (1024),
      .ADDRESS(10)
  ) repeat_counts (
      .clock        (clock),
      .write        (writes && region == REPEATS),
      .write_address(own_step),
      .write_data   (word),
      .read_address (step_to_read),
      .read_data    (repeats)
  );

  wire [FIELD-1:0] narrow_field;
  assign field = {{(32 - FIELD) {narrow_field[FIELD-1]}}, narrow_field};
  memory #(
      .WIDTH  (FIELD),
      .DEPTH  (MAX_SPINS),
      .ADDRESS(BITS)
  ) fields (
      .clock        (clock),
      .write        (writes && region == FIELDS),
      .write_address(row),
      .write_data   (word[FIELD-1:0]),
      .read_address (is_checking ? row : field_address),
      .read_data    (narrow_field)
  );

  // A chunk is gathered and written whole, so that its memory needs no partial writes.
  reg [32*PARTS-1:0] gathered;
  reg [31:0] gathered_address;
  reg is_gathered;
  wire [32*PARTS+31:0] shifted = {word, gathered};
  wire [CHUNK-1:0] stored;
  wire unused = &shifted;

  // The largest matrices would fill a ZU15EG's UltraRAM, so a quarter of their bits go to block RAM.
  localparam DEPTH = (MAX_SPINS + LANES - 1) / LANES * MAX_SPINS;
  localparam BANKS = DEPTH > 20000000 / CHUNK && CHUNK % 4 == 0 ? 2 : 1;
  genvar bank;
  generate
    for (bank = 0; bank < BANKS; bank = bank + 1) begin : banks
      localparam FIRST = bank * (CHUNK - CHUNK / 4);
      localparam SIZE = (bank + 1 < BANKS ? CHUNK - CHUNK / 4 : CHUNK) - FIRST;
      memory #(
          .WIDTH(SIZE),
          .DEPTH(DEPTH),
          .STYLE(bank == 0 ? "auto" : "block")
      ) matrix (
          .clock        (clock),
          .write        (is_gathered),
          .write_address(gathered_address),
          .write_data   (gathered[FIRST+:SIZE]),
          .read_address (is_checking ? own_address : coupling_address),
          .read_data    (stored[FIRST+:SIZE])
      );
    end
  endgenerate

  always @(posedge clock) begin
    if (writes) gathered <= shifted[32+:32*PARTS];
    gathered_address <= own_address;
    is_gathered <= writes && region == COUPLINGS && is_last_part;
    couplings <= stored;
  end

  // Reading back. A signal that ends in _k is k clocks behind the walk.
  reg [2:0] region_1, is_reading;
  reg [PART-1:0] part_1, part_2;
  reg [31:0] word_2, word_3;
  reg is_coupling_2;
  wire [(32<<PART)-1:0] padded = {{((32 << PART) - CHUNK) {1'b0}}, couplings};

  always @(posedge clock) begin
    is_reading <= stop ? 0 : {is_reading[1:0], is_checking && advances};
    {region_1, part_1, part_2} <= {region, part, part_1};
    is_coupling_2 <= region_1 == COUPLINGS;
    word_2 <= region_1 == VALUES ? value : region_1 == REPEATS ? repeats : field;
    word_3 <= has_seed_word ? word : is_coupling_2 ? padded[{part_2, 5'b0}+:32] : word_2;
  end

  assign is_busy = is_checking || is_reading != 0;
  crc32 crc (
      .clock(clock),
      .clear(stop),
      .add  (is_reading[2] || is_seed_word_1),
      .word (word_3),
      .sum  (checksum)
  );
endmodule
