/* sscodec, a lossless image codec. Licence: MIT OR Apache-2.0.
 *
 * Every function may be called from any thread. One that fails leaves its outputs as they were,
 * and sscodec_last_error() says why. A null pointer is an error, except where it is given a meaning;
 * any other must be valid for the length that goes with it, and outputs must not overlap inputs.
 */

#ifndef SSCODEC_H
#define SSCODEC_H

/* Written by cbindgen: change the Rust source and run `make header`. */

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The outcome of a call. A later release may add codes.
typedef enum sscodec_status {
    // The call succeeded.
    SSCODEC_STATUS_OK = 0,
    // `sscodec_probe` needs more of the file.
    SSCODEC_STATUS_NEED_MORE = 1,
    // A pointer, a number, the layout or the buffer is wrong.
    SSCODEC_STATUS_INVALID_INPUT = 2,
    // The input is some other kind of file.
    SSCODEC_STATUS_UNKNOWN_FORMAT = 3,
    // The file needs a later release.
    SSCODEC_STATUS_UNSUPPORTED = 4,
    // The file is damaged or cut short.
    SSCODEC_STATUS_CORRUPT = 5,
    // The input is larger than the limits allow.
    SSCODEC_STATUS_LIMIT_EXCEEDED = 6,
    // A large buffer could not be allocated.
    SSCODEC_STATUS_OUT_OF_MEMORY = 7,
    // The progress callback has cancelled.
    SSCODEC_STATUS_CANCELLED = 8,
    // A bug in sscodec. The library can still be used.
    SSCODEC_STATUS_INTERNAL = 9,
} sscodec_status;

// The channels of a pixel.
typedef enum sscodec_color {
    // Grey, at 1, 2, 4, 8 or 16 bits.
    SSCODEC_COLOR_GRAY = 0,
    // Grey and alpha, at 8 or 16 bits.
    SSCODEC_COLOR_GRAY_ALPHA = 1,
    // Red, green and blue, at 8 or 16 bits.
    SSCODEC_COLOR_RGB = 2,
    // Red, green, blue and alpha, at 8 or 16 bits.
    SSCODEC_COLOR_RGBA = 3,
    // An index into the palette, at 1, 2, 4 or 8 bits.
    SSCODEC_COLOR_INDEXED = 4,
} sscodec_color;

// How the pixels in a buffer are written.
typedef enum sscodec_format {
    // The layout's own channels. A sample of up to 8 bits takes one byte and is not scaled; one of
    // 16 bits takes two, high byte first.
    SSCODEC_FORMAT_STORED = 0,
    // Red, green, blue and alpha at 8 bits, not premultiplied, whatever the layout.
    SSCODEC_FORMAT_RGBA8 = 1,
} sscodec_format;

// What an entry is. A later release may add kinds.
typedef enum sscodec_kind {
    // One or more pages, for `sscodec_archive_decode`.
    SSCODEC_KIND_IMAGE = 0,
    // Bytes, for `sscodec_archive_read`.
    SSCODEC_KIND_FILE = 1,
    // A folder that was empty.
    SSCODEC_KIND_FOLDER = 2,
    // A mark that the name is gone.
    SSCODEC_KIND_REMOVED = 3,
} sscodec_kind;

// What a file may ask for. Each limit is checked before memory is allocated for it.
typedef enum sscodec_limit {
    // Pixels in all frames together. The default is 2^29.
    SSCODEC_LIMIT_PIXELS = 0,
    // Equations. The default is 2^29.
    SSCODEC_LIMIT_EQUATIONS = 1,
    // Frames. The default is 100,000.
    SSCODEC_LIMIT_FRAMES = 2,
    // Bytes of metadata. The default is 32 MiB.
    SSCODEC_LIMIT_METADATA_BYTES = 3,
    // Entries of an archive, with their earlier versions. The default is 1,000,000.
    SSCODEC_LIMIT_ENTRIES = 4,
    // Bytes that one call takes from an archive. The default is 256 GiB.
    SSCODEC_LIMIT_OUTPUT_BYTES = 5,
} sscodec_limit;

// An open `.ssar` file. It keeps recent pictures decoded. Threads may share it, and take turns.
typedef struct sscodec_archive sscodec_archive;

// Limits, effort, threads and progress. Wherever options are read, null stands for the defaults.
// Calls on several threads may share them, as long as nobody changes them.
typedef struct sscodec_options sscodec_options;

// The shape and the colours of an image. To encode, fill it with zeros and set the first four fields.
typedef struct sscodec_layout {
    // Pixels in a row.
    uint32_t width;
    // Rows in one frame.
    uint32_t height;
    // An `sscodec_color`.
    uint32_t color;
    // Bits per sample.
    uint32_t depth;
    // 1 for a still image. 0 is read as 1.
    uint32_t frames;
    // How many times an animation plays; 0 means for ever.
    uint32_t plays;
    // The first frame is a still for viewers that cannot animate, and no part of the animation.
    bool hidden_first_frame;
    // Whether `transparent` counts.
    bool has_transparent;
    // The one colour of a grey or RGB image that is transparent, as one sample per channel.
    uint16_t transparent[3];
    // The entries of `palette` that count.
    uint32_t palette_len;
    // Red, green, blue and alpha of each index.
    uint8_t palette[256][4];
} sscodec_layout;

// How long a frame shows: `numerator / denominator` seconds.
typedef struct sscodec_delay {
    // The numerator.
    uint32_t numerator;
    // The denominator, never 0.
    uint32_t denominator;
} sscodec_delay;

// One version of one name.
typedef struct sscodec_entry {
    // A relative path in UTF-8, which is valid until the archive is freed.
    const char *name;
    // Counts the entries of this name, from 1.
    uint32_t version;
    // An `sscodec_kind`.
    uint32_t kind;
    // The pages of an image. Only a document, such as a TIFF file, has more than one.
    size_t pages;
    // Whether no later version follows.
    bool newest;
} sscodec_entry;

// Gets the share of the work that is done, from 0 to 1, and returns whether to go on. It runs on
// any of the working threads, one at a time, and must not throw or `longjmp`.
typedef bool (*sscodec_progress_fn)(double done, void *context);

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The version of the library, such as "0.1.0".
const char *sscodec_version(void);

// Reads the layout from the first bytes of a file, or returns `SSCODEC_STATUS_NEED_MORE`. No pixel
// is decoded. A long animation has its delays among its frames, and so needs the whole file.
//
// # Safety
// `file` points to `file_len` bytes.
enum sscodec_status sscodec_probe(const uint8_t *file,
                                  size_t file_len,
                                  const struct sscodec_options *options,
                                  struct sscodec_layout *layout);

// As `sscodec_probe`, but reads the delay of each frame. That of a still image is 0/1.
//
// # Safety
// `file` points to `file_len` bytes, and `delays` has room for `frames` delays.
enum sscodec_status sscodec_probe_delays(const uint8_t *file,
                                         size_t file_len,
                                         const struct sscodec_options *options,
                                         struct sscodec_delay *delays,
                                         size_t frames);

// The bytes that all frames take in an `sscodec_format`, without gaps between the rows. It is 0 if
// an argument is wrong or the size is too large for this machine.
size_t sscodec_buffer_size(const struct sscodec_layout *layout, uint32_t format);

// Decodes a file into `pixels`, in an `sscodec_format`.
//
// A row starts every `stride` bytes, and 0 means no gaps. Frames lie one below the other. Gaps keep
// their bytes, and after an error so does the whole buffer.
//
// # Safety
// `file` points to `file_len` bytes, and `pixels` to `pixels_len`.
enum sscodec_status sscodec_decode(const uint8_t *file,
                                   size_t file_len,
                                   const struct sscodec_options *options,
                                   uint32_t format,
                                   uint8_t *pixels,
                                   size_t pixels_len,
                                   size_t stride);

// Encodes pixels in `SSCODEC_FORMAT_STORED`, with rows as for `sscodec_decode`. `delays` is null
// for a still image. The file must be freed with `sscodec_free`.
//
// # Safety
// `pixels` points to `pixels_len` bytes, and `delays` to one delay for each of the layout's frames.
enum sscodec_status sscodec_encode(const struct sscodec_layout *layout,
                                   const struct sscodec_delay *delays,
                                   const uint8_t *pixels,
                                   size_t pixels_len,
                                   size_t stride,
                                   const struct sscodec_options *options,
                                   uint8_t **file,
                                   size_t *file_len);

// Frees bytes that the library has allocated. Null is allowed.
//
// # Safety
// `bytes` and `len` are what one call gave, and are not used again.
void sscodec_free(uint8_t *bytes, size_t len);

// Reads the index of an archive, and refuses one that is damaged. The archive must be freed with
// `sscodec_archive_free`. It keeps a copy of the options.
//
// # Safety
// `file` points to `file_len` bytes, which stay as they are until the archive is freed.
enum sscodec_status sscodec_archive_open(const uint8_t *file,
                                         size_t file_len,
                                         const struct sscodec_options *options,
                                         struct sscodec_archive **archive);

// Frees an archive. Null is allowed.
void sscodec_archive_free(struct sscodec_archive *archive);

// The number of entries: every version of every name, sorted by name and then by age. Null has none.
size_t sscodec_archive_len(const struct sscodec_archive *archive);

// Describes an entry, counted from 0.
enum sscodec_status sscodec_archive_entry(const struct sscodec_archive *archive,
                                          size_t index,
                                          struct sscodec_entry *entry);

// Decodes a page of an image, counted from 0, in an `sscodec_format` and without gaps. The pixels
// must be freed with `sscodec_free`.
enum sscodec_status sscodec_archive_decode(const struct sscodec_archive *archive,
                                           size_t index,
                                           size_t page,
                                           uint32_t format,
                                           struct sscodec_layout *layout,
                                           uint8_t **pixels,
                                           size_t *pixels_len);

// Reads a file that is kept byte for byte. The bytes must be freed with `sscodec_free`.
enum sscodec_status sscodec_archive_read(const struct sscodec_archive *archive,
                                         size_t index,
                                         uint8_t **bytes,
                                         size_t *bytes_len);

// The default options, to be freed with `sscodec_options_free`.
struct sscodec_options *sscodec_options_new(void);

// Frees options. Null is allowed.
void sscodec_options_free(struct sscodec_options *options);

// Sets one `sscodec_limit` for probing and decoding.
enum sscodec_status sscodec_options_set_limit(struct sscodec_options *options,
                                              uint32_t limit,
                                              uint64_t max);

// Sets the encoder's effort, from 1 (fastest) to 9 (smallest). The default is 5.
enum sscodec_status sscodec_options_set_effort(struct sscodec_options *options, uint32_t effort);

// Sets the most threads to use; 0 means one per core. The default is 1. It changes no output.
enum sscodec_status sscodec_options_set_threads(struct sscodec_options *options, size_t threads);

// Sets a callback for encoding and decoding, or removes it if that is null.
//
// # Safety
// `context` must stay valid for the callback as long as these options are used.
enum sscodec_status sscodec_options_set_progress(struct sscodec_options *options,
                                                 sscodec_progress_fn callback,
                                                 void *context);

// A short description of an `sscodec_status`, which is valid for ever.
const char *sscodec_status_message(uint32_t status);

// Why the last call that failed on this thread did so, in UTF-8. It is empty before the first
// failure, and valid until the next.
const char *sscodec_last_error(void);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* SSCODEC_H */
