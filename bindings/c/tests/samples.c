/* samples FOLDER FILE...
 *
 * Decodes each image and each entry of each archive to a file in FOLDER, which is named by the
 * number of its line of output. The line has the file's name, and its shape or why it was refused.
 */
#undef NDEBUG
#include <assert.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <sscodec.h>

static const char *folder;
static int lines;

static void report(const char *name, const sscodec_layout *it, const uint8_t *bytes, size_t len) {
    static const char *const COLORS[] = {"Gray", "GrayAlpha", "Rgb", "Rgba", "Indexed"};
    char target[4096];
    snprintf(target, sizeof target, "%s/%d", folder, lines++);
    FILE *out = fopen(target, "wb");
    assert(out && fwrite(bytes, 1, len, out) == len && !fclose(out));
    if (it) printf("%s\t%u\t%u\t%u\t%s\t%u\n", name, it->width, it->height, it->frames, COLORS[it->color], it->depth);
    else printf("%s\n", name);
}

static sscodec_status image(const char *name, const uint8_t *file, size_t len) {
    sscodec_layout layout;
    sscodec_status status = sscodec_probe(file, len, NULL, &layout);
    if (status) return status;
    size_t size = sscodec_buffer_size(&layout, SSCODEC_FORMAT_STORED);
    uint8_t *samples = malloc(size);
    status = sscodec_decode(file, len, NULL, SSCODEC_FORMAT_STORED, samples, size, 0);
    if (!status) report(name, &layout, samples, size);
    free(samples);
    return status;
}

static sscodec_status archive(const char *name, const uint8_t *file, size_t len) {
    sscodec_archive *archive = NULL;
    sscodec_status status = sscodec_archive_open(file, len, NULL, &archive);
    for (size_t index = 0; !status && index < sscodec_archive_len(archive); index++) {
        sscodec_entry entry;
        assert(!sscodec_archive_entry(archive, index, &entry));
        bool is_file = entry.kind == SSCODEC_KIND_FILE;
        for (size_t page = 0; !status && page < entry.pages + is_file; page++) {
            sscodec_layout layout;
            uint8_t *bytes = NULL;
            size_t size = 0;
            status = is_file ? sscodec_archive_read(archive, index, &bytes, &size)
                             : sscodec_archive_decode(archive, index, page, SSCODEC_FORMAT_STORED, &layout, &bytes, &size);
            if (!status) report(name, is_file ? NULL : &layout, bytes, size);
            sscodec_free(bytes, size);
        }
    }
    sscodec_archive_free(archive);
    return status;
}

int main(int argc, char **argv) {
    static uint8_t file[1 << 24];
    folder = argv[1];
    for (int at = 2; at < argc; at++) {
        FILE *in = fopen(argv[at], "rb");
        assert(in);
        size_t len = fread(file, 1, sizeof file, in);
        assert(feof(in) && !fclose(in));
        bool is_archive = !strcmp(strrchr(argv[at], '.'), ".ssar");
        sscodec_status status = (is_archive ? archive : image)(argv[at], file, len);
        if (status) {
            printf("%s\trefused\t%s\n", argv[at], sscodec_status_message(status));
            lines++;
        }
    }
    return 0;
}
