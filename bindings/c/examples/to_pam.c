/* Decodes a .sses file to a PAM file in RGBA, with its frames one below the other.
 *
 *     cc to_pam.c $(pkg-config --cflags --libs sscodec) -o to_pam && ./to_pam map.sses > map.pam
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include <sscodec.h>

static uint8_t *read_file(const char *path, size_t *len) {
    FILE *in = fopen(path, "rb");
    if (!in) return NULL;
    long size = fseek(in, 0, SEEK_END) == 0 ? ftell(in) : -1;
    uint8_t *bytes = size < 0 ? NULL : malloc((size_t)size + 1);
    rewind(in);
    if (bytes) *len = fread(bytes, 1, (size_t)size, in);
    fclose(in);
    return bytes;
}

/* Returns what went wrong, or NULL. */
static const char *convert(const uint8_t *file, size_t len, const sscodec_options *options) {
    sscodec_layout layout;
    if (sscodec_probe(file, len, options, &layout)) return sscodec_last_error();

    size_t size = sscodec_buffer_size(&layout, SSCODEC_FORMAT_RGBA8);
    uint8_t *pixels = malloc(size);
    if (!pixels) return "out of memory";

    const char *error = NULL;
    if (sscodec_decode(file, len, options, SSCODEC_FORMAT_RGBA8, pixels, size, 0)) {
        error = sscodec_last_error();
    } else {
        printf("P7\nWIDTH %" PRIu32 "\nHEIGHT %" PRIu32 "\n", layout.width, layout.height * layout.frames);
        printf("DEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\n");
        if (fwrite(pixels, 1, size, stdout) != size || fflush(stdout)) error = "cannot write the output";
    }
    free(pixels);
    return error;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: to_pam FILE.sses > FILE.pam\n");
        return 2;
    }
    size_t len = 0;
    uint8_t *file = read_file(argv[1], &len);
    if (!file) {
        perror(argv[1]);
        return 1;
    }
    sscodec_options *options = sscodec_options_new();
    sscodec_options_set_limit(options, SSCODEC_LIMIT_PIXELS, 100 * 1000 * 1000);

    const char *error = convert(file, len, options);
    if (error) fprintf(stderr, "%s: %s\n", argv[1], error);

    sscodec_options_free(options);
    free(file);
    return error != NULL;
}
