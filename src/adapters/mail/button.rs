//! The colours of a mail's button, chosen so that it can be seen and read in any brand colour.

/// The console's colour, for a tenant that has set none.
const DEFAULT_BACKGROUND: &str = "#3d5ad3";
const WHITE: &str = "#ffffff";
const BLACK: &str = "#000000";
const GREY: &str = "#767676";
/// What WCAG 2 asks of text (1.4.3) and of a control's outline (1.4.11).
const TEXT_CONTRAST: f64 = 4.5;
const OUTLINE_CONTRAST: f64 = 3.0;

pub struct Button<'a> {
    pub background: &'a str,
    pub text: &'a str,
    pub border: &'a str,
}

impl<'a> Button<'a> {
    pub fn in_brand_color(brand: Option<&'a str>) -> Self {
        let background = brand.unwrap_or(DEFAULT_BACKGROUND);
        let contrast = contrast_with_white(background);

        // Where white falls short of 4.5, black exceeds it.
        let text = if contrast >= TEXT_CONTRAST { WHITE } else { BLACK };
        let border = if contrast >= OUTLINE_CONTRAST { background } else { GREY };
        Self { background, text, border }
    }
}

/// WCAG 2's contrast ratio, from 1 to 21, of a colour like `#1f6feb`.
fn contrast_with_white(color: &str) -> f64 {
    let mut channels = [u8::MAX; 3];
    if hex::decode_to_slice(color.trim_start_matches('#'), &mut channels).is_err() {
        return 1.0;
    }

    let [red, green, blue] = channels.map(linear);
    let luminance = 0.2126 * red + 0.7152 * green + 0.0722 * blue;
    1.05 / (luminance + 0.05)
}

/// Undoes sRGB's gamma.
fn linear(channel: u8) -> f64 {
    let share = f64::from(channel) / 255.0;
    if share <= 0.04045 { share / 12.92 } else { ((share + 0.055) / 1.055).powf(2.4) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_text_turns_black_where_white_would_be_too_faint() {
        // #767676 is the lightest grey that white text passes on.
        for (brand, text) in [("#767676", WHITE), ("#777777", BLACK), ("#ffd400", BLACK)] {
            assert_eq!(Button::in_brand_color(Some(brand)).text, text, "{brand}");
        }
    }

    #[test]
    fn a_button_as_pale_as_the_page_gets_an_outline() {
        assert_eq!(Button::in_brand_color(Some(WHITE)).border, GREY);
        assert_eq!(Button::in_brand_color(None).border, DEFAULT_BACKGROUND);
    }
}
