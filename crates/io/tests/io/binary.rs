//! Binary layouts that today's Gmsh does not write on a common machine.

use multimesh_io::Gmsh;

/// Encodes a template, in which `i`, `s` and `d` before a number mean `int`, `size_t` and
/// `double`. Any other word is a line of text, with `_` for a space.
fn encode(template: &str, big_endian: bool, size: usize) -> Vec<u8> {
    let mut file = Vec::new();
    for word in template.split_whitespace() {
        let mut bytes = match word.split_at(1) {
            ("i", n) => n.parse::<i32>().unwrap().to_le_bytes().to_vec(),
            ("s", n) => n.parse::<u64>().unwrap().to_le_bytes()[..size].to_vec(),
            ("d", x) => x.parse::<f64>().unwrap().to_le_bytes().to_vec(),
            _ => {
                let newline = if word.starts_with("$End") { "\n" } else { "" };
                file.extend(format!("{newline}{}\n", word.replace('_', " ")).bytes());
                continue;
            }
        };
        if big_endian {
            bytes.reverse();
        }
        file.extend(bytes);
    }
    file
}

#[test]
fn every_version_is_read_in_both_byte_orders() {
    let nodes = "i10 d0 d0 d0  i32 d0.1 d0 d0  i13 d0 d0.3 d0";
    let entities = "$Entities s0 s1 s1 s0  i4 d0 d0 d0 d1 d1 d0 s1 i7 s0  i5 d0 d0 d0 d1 d1 d0 s0 s1 i4 $EndEntities";
    let v22 = format!(
        "$Nodes 3 {nodes} $EndNodes $Elements 2 i1 i1 i2 i1 i7 i4 i10 i32  i2 i1 i0 i9 i10 i32 i13"
    );
    let v40 = format!(
        "{entities} $Nodes s1 s3 i5 i2 i0 s3 {nodes} $EndNodes
         $Elements s2 s2  i4 i1 i1 s1 i1 i10 i32  i5 i2 i2 s1 i9 i10 i32 i13"
    );
    let v41 = format!(
        "{entities} $Nodes s1 s3 s10 s32 i2 i5 i0 s3 s10 s32 s13 d0 d0 d0 d0.1 d0 d0 d0 d0.3 d0 $EndNodes
         $Elements s2 s2 s1 s9  i1 i4 i1 s1 s1 s10 s32  i2 i5 i2 s1 s9 s10 s32 s13"
    );
    for (version, size, body) in [
        ("2.2", 8, &v22),
        ("4", 8, &v40),
        ("4.1", 8, &v41),
        ("4.1", 4, &v41),
    ] {
        for big_endian in [false, true] {
            let template =
                format!("$MeshFormat {version}_1_{size} i1 $EndMeshFormat {body} $EndElements");
            let mesh = Gmsh::parse(&encode(&template, big_endian, size)).unwrap();
            assert_eq!(mesh.vertices(), [0.0, 0.0, 0.0, 0.3, 0.1, 0.0]);
            assert_eq!((mesh.cells(), mesh.cell_tags()), (&[0, 2, 1][..], &[9][..]));
            assert_eq!(
                (mesh.groups()[0].number(), mesh.groups()[0].facets()),
                (7, &[0, 2][..])
            );
        }
    }
}
