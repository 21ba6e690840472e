use std::f64::consts::TAU;

use crate::canvas::Point;
use crate::field::Field;
use crate::{Animation, Chart, Colour, Error, Picture, Scale, streamlines};

fn decode(png: &[u8]) -> (usize, Vec<Colour>) {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png))
        .read_info()
        .unwrap();
    let mut data = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut data).unwrap().width as usize;
    (
        width,
        data.as_chunks().0.iter().map(|&p| Colour(p)).collect(),
    )
}

/// How many pixels have a colour, and where they are on average.
fn find(png: &[u8], colour: Colour) -> (usize, Point) {
    let (width, pixels) = decode(png);
    let found: Vec<_> = (0..pixels.len())
        .filter(|&i| pixels[i] == colour)
        .map(|i| [i % width, i / width])
        .collect();
    (
        found.len(),
        [0, 1].map(|i| found.iter().map(|p| p[i] as f64).sum::<f64>() / found.len() as f64),
    )
}

fn vortex([x, y]: Point) -> Option<(Point, f64)> {
    Some(([-y, x], x.hypot(y)))
}

fn square<'a>() -> Picture<'a> {
    Picture::new([-1.0; 2], [1.0; 2]).size(200)
}

#[test]
fn flow_and_polygons_fall_in_their_quadrants_at_any_size_and_place() {
    for (origin, unit) in [(0.0, 1.0), (0.0, 1e-6), (6.4e6, 0.1), (-1e200, 1e199)] {
        let world = |p: Point| p.map(|x| origin + unit * x);
        let png = Picture::new(world([0.0; 2]), world([2.0; 2]))
            .size(200)
            .flow(|p| (p[0] > origin + unit && p[1] > origin + unit).then_some(([0.0; 2], 1.0)))
            .speed_range(0.0, 2.0)
            .polygons(
                Colour::palette(3),
                [[[-1e9, -1e9], [1.0, -1e9], [1.0, 1.0], [-1e9, 1.0]].map(world)],
            )
            .png()
            .unwrap();
        let (fluid, [x, y]) = find(&png, Colour::map(0.5));
        let (polygon, [left, below]) = find(&png, Colour::palette(3).tint());
        assert!(fluid.abs_diff(10_000) < 300 && polygon.abs_diff(10_000) < 300);
        assert!((x - left - 100.0).abs() < 2.0 && (below - y - 100.0).abs() < 2.0);
    }
}

#[test]
fn thin_regions_are_stretched_until_they_can_be_seen() {
    for corner in [[100.0, 1.0], [1.0, 100.0], [1e150, 1e-200]] {
        let png = Picture::new([0.0; 2], corner).png().unwrap();
        assert!(find(&png, Colour::SOLID).0 > 1200 * 90, "{corner:?}");
    }
}

#[test]
fn streamlines_of_a_vortex_are_closed_evenly_spaced_circles() {
    let field = Field::new(&vortex, [[-1.0; 2], [1.0; 2]], [300; 2]);
    let radius = |p: &Point| (p[0] - 150.0).hypot(p[1] - 150.0);
    let mut radii = Vec::new();
    for line in streamlines::trace(&field, 20.0) {
        let r = radius(&line[0]);
        assert!(line.iter().all(|p| (radius(p) - r).abs() < 0.5));
        // Anticlockwise, with the picture's rows running down.
        assert!(
            (line[0][0] - 150.0) * (line[1][1] - line[0][1])
                < (line[0][1] - 150.0) * (line[1][0] - line[0][0])
        );
        if r < 149.0 {
            assert_eq!(line.first(), line.last());
            radii.push(r);
        }
    }
    radii.sort_by(f64::total_cmp);
    assert!(
        radii.len() >= 6
            && radii
                .windows(2)
                .all(|r| (18.0..40.0).contains(&(r[1] - r[0]))),
        "{radii:?}"
    );
}

#[test]
fn streamlines_are_bounded_in_sinks_and_noise_and_absent_at_rest() {
    let length = |velocity: fn(Point) -> Point| -> usize {
        let field = Field::new(
            &move |p| Some((velocity(p), 1.0)),
            [[-1.0; 2], [1.0; 2]],
            [200; 2],
        );
        streamlines::trace(&field, 20.0).iter().map(Vec::len).sum()
    };
    assert!((500..3000).contains(&length(|[x, y]| [-x, -y])));
    assert!((500..3000).contains(&length(|[x, y]| [-y - 0.02 * x, x - 0.02 * y])));
    assert!(length(|[x, y]| [(1e6 * x * y).sin(), (1e7 * x * y).cos()]) < 3000);
    assert_eq!(length(|_| [1e-14, 0.0]), 0);
    assert_eq!(length(|_| [f64::NAN; 2]), 0);
}

#[test]
fn bad_pictures_are_refused() {
    let error = |picture: Picture| picture.png().unwrap_err();
    for high in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            error(Picture::new([0.0; 2], [1.0, high])),
            Error::Bounds(..)
        ));
        assert!(matches!(
            error(square().speed_range(0.0, high)),
            Error::SpeedRange(..)
        ));
        assert!(matches!(
            error(square().segments(Colour::BLACK, high, [])),
            Error::LineWidth(_)
        ));
        assert!(matches!(Animation::new(high), Err(Error::FrameRate(_))));
    }
    assert_eq!(error(square().size(0)), Error::Size(0));
    assert!(matches!(
        error(square().polygons(Colour::BLACK, [[[f64::NAN; 2]]])),
        Error::Corner(_)
    ));
}

#[test]
fn any_text_is_drawn_without_changing_the_layout() {
    let draw = |title: &str| decode(&square().title(title).png().unwrap());
    let plain = draw("a b");
    assert_eq!(draw("a\nb"), plain);
    for title in [
        "<b>$x^2$ & \\n</b>",
        "流れ 🌊\u{0}\u{202e}",
        &"long ".repeat(10_000),
    ] {
        let odd = draw(title);
        assert!(odd.0 == plain.0 && odd.1.len() == plain.1.len() && odd != plain);
    }
}

#[test]
fn charts_skip_points_that_cannot_be_drawn() {
    let draw = |points: &[Point]| {
        Chart::new()
            .y_axis("e", Scale::Log)
            .series("a", points.to_vec())
            .png()
            .unwrap()
    };
    let odd = [
        [1.0, 1.0],
        [f64::NAN, 2.0],
        [2.0, 0.0],
        [2.0, -1.0],
        [2.0, f64::INFINITY],
        [3.0, 9.0],
    ];
    assert_eq!(draw(&odd), draw(&[odd[0], odd[5]]));
}

#[test]
fn charts_show_degenerate_and_extreme_data() {
    let values = [
        0.0,
        5e-324,
        1e-300,
        1.0,
        1.0 + 1e-15,
        1.0 + 1e-11,
        -4e6,
        1e300,
    ];
    for (i, &a) in values.iter().enumerate() {
        for &b in &values[i..] {
            let chart = Chart::new().series("", [[a, b], [b, b]]);
            let chart = if i % 2 == 0 {
                chart.equal_axes()
            } else {
                chart
            };
            let chart = if a > 0.0 {
                chart.x_axis("", Scale::Log)
            } else {
                chart
            };
            assert!(
                find(&chart.png().unwrap(), Colour::palette(0)).0 > 20,
                "{a} {b}"
            );
        }
    }
    assert_eq!(
        find(
            &Chart::new().series("", []).png().unwrap(),
            Colour::palette(0)
        )
        .0,
        0
    );
}

#[test]
fn equal_axes_keep_angles_and_a_long_legend_is_dropped() {
    let png = Chart::new()
        .equal_axes()
        .series("", [[0.0; 2]])
        .series("", [[1.0, 3.0]])
        .png()
        .unwrap();
    let [from, to] = [0, 1].map(|i| find(&png, Colour::palette(i)).1);
    assert!(((from[1] - to[1]) / (to[0] - from[0]) - 3.0).abs() < 0.05);

    let many = |label| {
        (0..100)
            .fold(Chart::new(), |chart, i| {
                chart.series(label, [[f64::from(i); 2]])
            })
            .png()
    };
    assert_eq!(many("body"), many(""));
}

/// Three ellipses that circle through a changing, smooth flow.
fn frame(time: f64) -> Picture<'static> {
    let flow = move |[x, y]: Point| {
        for body in 0..3 {
            let (sin, cos) = (TAU * (time + f64::from(body) / 3.0)).sin_cos();
            if ((x * cos + y * sin - 0.55) / 0.12).hypot((y * cos - x * sin) / 0.25) < 1.0 {
                return None;
            }
        }
        let (a, b) = (2.5 * x + TAU * time, 2.5 * y);
        let velocity = [a.sin() * b.cos(), -a.cos() * b.sin()];
        Some((velocity, velocity[0].hypot(velocity[1])))
    };
    square()
        .size(420)
        .title(format!("t = {time:.2}"))
        .flow(flow)
        .speed_range(0.0, 1.0)
        .streamlines(false)
}

#[test]
fn animations_are_compact_and_end_on_their_last_picture() {
    let mut animation = Animation::new(25.0).unwrap();
    assert_eq!(animation.gif(), Err(Error::NoFrames));
    for step in 0..10 {
        animation.push(&frame(f64::from(step) / 100.0)).unwrap();
    }
    assert!(matches!(
        animation.push(&square()),
        Err(Error::FrameSize { .. })
    ));
    let bytes = animation.gif().unwrap();
    assert!(bytes.len() < 10 * 20_000, "{}", bytes.len());

    let (_, expected) = decode(&frame(0.09).png().unwrap());
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(&bytes[..]).unwrap();
    let (mut screen, mut count) = (vec![[0; 3]; expected.len()], 0);
    while let Some(frame) = decoder.read_next_frame().unwrap() {
        assert_eq!(frame.delay, 4);
        for (pixel, new) in screen
            .iter_mut()
            .zip(frame.buffer.chunks(4))
            .filter(|(_, new)| new[3] > 0)
        {
            pixel.copy_from_slice(&new[..3]);
        }
        count += 1;
    }
    assert_eq!((count, decoder.repeat()), (10, gif::Repeat::Infinite));
    let errors = screen
        .iter()
        .zip(&expected)
        .map(|(a, b)| (0..3).map(|i| a[i].abs_diff(b.0[i])).max().unwrap());
    // Half a band is 22 where the colour map changes fastest.
    assert!(errors.filter(|&error| error > 22).count() < expected.len() / 100);
}
