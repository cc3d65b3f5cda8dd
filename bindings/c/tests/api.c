/* Tests the installed library. Its argument is the archive that ../../tests/test_c.py makes. */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sscodec.h>

enum { WIDTH = 20, HEIGHT = 12, ROW = 3 * WIDTH, STRIDE = ROW + 5, UNTOUCHED = 0xee };

static const sscodec_layout RGB = {.width = WIDTH, .height = HEIGHT, .color = SSCODEC_COLOR_RGB, .depth = 8};
static uint8_t picture[HEIGHT * STRIDE], buffer[HEIGHT * STRIDE], *file;
static size_t file_len;

#define FAILS(call, status, words) assert((call) == SSCODEC_STATUS_##status && strstr(sscodec_last_error(), words))

static sscodec_status decode(size_t len, const sscodec_options *options, size_t room, size_t stride) {
    memset(buffer, UNTOUCHED, sizeof buffer);
    sscodec_status status = sscodec_decode(file, len, options, SSCODEC_FORMAT_STORED, buffer, room, stride);
    for (size_t at = 0; status && at < sizeof buffer; at++) assert(buffer[at] == UNTOUCHED);
    return status;
}

static sscodec_status encode(const sscodec_layout *layout, const sscodec_options *options) {
    uint8_t *out = NULL;
    size_t len = 0;
    sscodec_status status = sscodec_encode(layout, NULL, picture, sizeof picture, STRIDE, options, &out, &len);
    assert((out == NULL) == (status != SSCODEC_STATUS_OK));
    sscodec_free(out, len);
    return status;
}

static void rows_come_back_and_gaps_stay(void) {
    assert(!decode(file_len, NULL, sizeof buffer, STRIDE));
    for (size_t at = 0; at < sizeof buffer; at++) assert(buffer[at] == (at % STRIDE < ROW ? picture[at] : UNTOUCHED));
    assert(!decode(file_len, NULL, HEIGHT * ROW, 0));
    assert(!memcmp(buffer + ROW, picture + STRIDE, ROW));
}

static void probing_says_when_it_needs_more(void) {
    sscodec_layout layout;
    size_t len = 0;
    while (sscodec_probe(file, len, NULL, &layout) == SSCODEC_STATUS_NEED_MORE) len++;
    assert(len > 4 && len < 20);
    assert(layout.width == WIDTH && layout.height == HEIGHT && layout.frames == 1 && layout.color == RGB.color);
    assert(sscodec_buffer_size(&layout, SSCODEC_FORMAT_RGBA8) == 4 * WIDTH * HEIGHT);
    layout.width = layout.height = layout.frames = UINT32_MAX;
    assert(sscodec_buffer_size(&layout, SSCODEC_FORMAT_RGBA8) == 0);
}

static void an_animation_keeps_its_palette_and_timing(void) {
    sscodec_layout found, layout = {.width = 2, .height = 1, .color = SSCODEC_COLOR_INDEXED, .depth = 1, .frames = 2,
                                    .plays = 3, .palette_len = 2, .palette = {{1, 2, 3, 4}, {5, 6, 7, 255}}};
    sscodec_delay read[2], delays[2] = {{1, 10}, {3, 25}};
    uint8_t indices[] = {0, 1, 1, 0}, rgba[16], *out;
    size_t len;
    FAILS(sscodec_encode(&layout, NULL, indices, 4, 0, NULL, &out, &len), INVALID_INPUT, "delays");
    assert(!sscodec_encode(&layout, delays, indices, 4, 0, NULL, &out, &len));
    assert(!sscodec_probe(out, len, NULL, &found));
    assert(found.frames == 2 && found.plays == 3 && found.palette_len == 2 && found.palette[1][2] == 7);
    FAILS(sscodec_probe_delays(out, len, NULL, read, 1), INVALID_INPUT, "1 of 2");
    assert(!sscodec_probe_delays(out, len, NULL, read, 2) && !memcmp(read, delays, sizeof delays));
    assert(!sscodec_decode(out, len, NULL, SSCODEC_FORMAT_RGBA8, rgba, sizeof rgba, 0));
    assert(!memcmp(rgba, "\1\2\3\4\5\6\7\377\5\6\7\377\1\2\3\4", 16));
    sscodec_free(out, len);
}

static void a_transparent_colour_is_kept(void) {
    sscodec_layout layout = {.width = 2, .height = 1, .depth = 16, .has_transparent = true, .transparent = {0x0102}};
    uint8_t grey[] = {1, 2, 9, 9}, rgba[8], *out;
    size_t len;
    assert(!sscodec_encode(&layout, NULL, grey, 4, 0, NULL, &out, &len));
    assert(!sscodec_decode(out, len, NULL, SSCODEC_FORMAT_RGBA8, rgba, sizeof rgba, 0));
    assert(!memcmp(rgba, "\1\1\1\0\11\11\11\377", 8));
    sscodec_free(out, len);
}

static void bad_files_and_buffers_are_refused(void) {
    for (size_t len = 4; len < file_len; len += 37) FAILS(decode(len, NULL, sizeof buffer, 0), CORRUPT, "damaged");
    FAILS(decode(file_len, NULL, HEIGHT * ROW - 1, 0), INVALID_INPUT, "719 bytes");
    FAILS(decode(file_len, NULL, sizeof buffer, ROW - 1), INVALID_INPUT, "stride");
    FAILS(decode(file_len, NULL, sizeof buffer, SIZE_MAX), INVALID_INPUT, "needed");
    FAILS(decode(SIZE_MAX, NULL, sizeof buffer, 0), INVALID_INPUT, "length");
    FAILS(sscodec_decode(picture, 9, NULL, 0, buffer, 9, 0), UNKNOWN_FORMAT, "not a .sses file");
    FAILS(sscodec_decode(file, file_len, NULL, 7, buffer, 9, 0), INVALID_INPUT, "sscodec_format");
}

static void null_pointers_and_wrong_numbers_are_refused(void) {
    sscodec_layout layout = RGB;
    FAILS(sscodec_probe(NULL, 9, NULL, &layout), INVALID_INPUT, "`file`");
    FAILS(sscodec_probe(file, file_len, NULL, NULL), INVALID_INPUT, "`layout`");
    FAILS(sscodec_decode(file, file_len, NULL, 0, NULL, 9, 0), INVALID_INPUT, "`pixels`");
    FAILS(sscodec_encode(&RGB, NULL, picture, sizeof picture, 0, NULL, NULL, NULL), INVALID_INPUT, "`file`");
    FAILS(sscodec_options_set_effort(NULL, 5), INVALID_INPUT, "`options`");
    FAILS(encode(NULL, NULL), INVALID_INPUT, "`layout`");
    layout.depth = 256 + 8;
    FAILS(encode(&layout, NULL), INVALID_INPUT, "depth");
    layout = RGB, layout.color = 5;
    FAILS(encode(&layout, NULL), INVALID_INPUT, "color");
    layout = RGB, layout.palette_len = 257;
    FAILS(encode(&layout, NULL), INVALID_INPUT, "palette_len");
    layout = RGB, layout.width = 0;
    FAILS(encode(&layout, NULL), INVALID_INPUT, "0 pixels");
    sscodec_options_free(NULL);
}

static bool cancel(double done, void *calls) {
    ++*(int *)calls;
    return done < 0;
}

static void options_limit_and_cancel(void) {
    sscodec_options *options = sscodec_options_new();
    FAILS(sscodec_options_set_effort(options, 256 + 5), INVALID_INPUT, "1 to 9");
    FAILS(sscodec_options_set_limit(options, 99, 1), INVALID_INPUT, "sscodec_limit");
    assert(!sscodec_options_set_effort(options, 1) && !sscodec_options_set_threads(options, 1));
    assert(!sscodec_options_set_limit(options, SSCODEC_LIMIT_PIXELS, WIDTH * HEIGHT - 1));
    FAILS(decode(file_len, options, sizeof buffer, 0), LIMIT_EXCEEDED, "240 pixels");
    assert(!sscodec_options_set_limit(options, SSCODEC_LIMIT_PIXELS, WIDTH * HEIGHT));
    int calls = 0;
    assert(!sscodec_options_set_progress(options, cancel, &calls));
    FAILS(decode(file_len, options, sizeof buffer, 0), CANCELLED, "cancelled");
    FAILS(encode(&RGB, options), CANCELLED, "cancelled");
    assert(calls == 2 && !sscodec_options_set_progress(options, NULL, NULL));
    assert(!decode(file_len, options, sizeof buffer, 0) && !encode(&RGB, options));
    sscodec_options_free(options);
}

static void every_status_has_a_message(void) {
    assert(!strcmp(sscodec_status_message(SSCODEC_STATUS_CORRUPT), "damaged file"));
    assert(strstr(sscodec_status_message(SSCODEC_STATUS_INTERNAL), "bug"));
    assert(!strcmp(sscodec_status_message(SSCODEC_STATUS_INTERNAL + 1), "unknown status"));
}

static void an_archive_lists_and_reads(const char *path) {
    static uint8_t bytes[1 << 20];
    FILE *in = fopen(path, "rb");
    assert(in);
    size_t size = fread(bytes, 1, sizeof bytes, in), len;
    assert(feof(in) && !fclose(in));

    sscodec_archive *archive;
    sscodec_entry entry;
    sscodec_layout layout;
    uint8_t *out;
    sscodec_options *options = sscodec_options_new();
    assert(!sscodec_options_set_limit(options, SSCODEC_LIMIT_ENTRIES, 2));
    FAILS(sscodec_archive_open(bytes, size, options, &archive), LIMIT_EXCEEDED, "entries");
    sscodec_options_free(options);
    FAILS(sscodec_archive_open(file, file_len, NULL, &archive), UNKNOWN_FORMAT, ".ssar");
    assert(!sscodec_archive_open(bytes, size, NULL, &archive) && sscodec_archive_len(archive) == 3);

    assert(!sscodec_archive_entry(archive, 0, &entry) && !strcmp(entry.name, "dot.png"));
    assert(entry.kind == SSCODEC_KIND_IMAGE && entry.version == 1 && entry.pages == 1 && !entry.newest);
    assert(!sscodec_archive_entry(archive, 1, &entry) && entry.version == 2 && entry.newest);
    assert(!sscodec_archive_decode(archive, 1, 0, SSCODEC_FORMAT_RGBA8, &layout, &out, &len));
    assert(layout.width == 1 && len == 4 && !memcmp(out, "\2\2\2\377", 4));
    sscodec_free(out, len);
    assert(!sscodec_archive_read(archive, 2, &out, &len) && len == 5 && !memcmp(out, "hello", 5));
    sscodec_free(out, len);

    FAILS(sscodec_archive_entry(archive, 3, &entry), INVALID_INPUT, "entry 3");
    FAILS(sscodec_archive_entry(NULL, 0, &entry), INVALID_INPUT, "`archive`");
    FAILS(sscodec_archive_decode(archive, 0, 1, 0, &layout, &out, &len), INVALID_INPUT, "page 1");
    FAILS(sscodec_archive_read(archive, 0, &out, &len), INVALID_INPUT, "dot.png");
    sscodec_archive_free(archive);
}

int main(int argc, char **argv) {
    assert(argc == 2 && !*sscodec_last_error());
    for (size_t at = 0; at < sizeof picture; at++) picture[at] = (uint8_t)(at * at / 7);
    assert(!sscodec_encode(&RGB, NULL, picture, sizeof picture, STRIDE, NULL, &file, &file_len));
    rows_come_back_and_gaps_stay();
    probing_says_when_it_needs_more();
    an_animation_keeps_its_palette_and_timing();
    a_transparent_colour_is_kept();
    bad_files_and_buffers_are_refused();
    null_pointers_and_wrong_numbers_are_refused();
    options_limit_and_cancel();
    every_status_has_a_message();
    an_archive_lists_and_reads(argv[1]);
    sscodec_free(file, file_len);
    puts(sscodec_version());
    return 0;
}
