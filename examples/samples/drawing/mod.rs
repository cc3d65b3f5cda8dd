//! The sample images, drawn with integers only, so that every machine draws the same pixels.

mod canvas;
mod font;
mod text_page;
mod tile_map;
mod window;

use sscodec::Image;

/// Each sample's name and pixels.
pub fn samples() -> [(&'static str, Image); 3] {
    [("tile-map", tile_map::draw()), ("text-page", text_page::draw()), ("window", window::draw())]
}
