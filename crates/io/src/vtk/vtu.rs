//! VTK's unstructured grids, with raw binary data appended.

use std::io::{self, BufWriter, Write};

use super::{escape, node_order};
use crate::Error;

const MAX_DEGREE: usize = 10;
const VTK_LAGRANGE_TRIANGLE: u8 = 69;
const VTK_LAGRANGE_TETRAHEDRON: u8 = 71;

/// A `.vtu` file of Lagrange triangles or tetrahedra that share no points.
///
/// Each cell has its own points, in the order of [`Vtu::node_order`], so a field may jump between
/// cells. The arrays are borrowed, and streamed out by [`Vtu::write`] without a copy.
#[derive(Clone, Debug)]
pub struct Vtu<'a> {
    dimension: usize,
    nodes_per_cell: usize,
    cells: usize,
    points: &'a [f64],
    point_data: Vec<Array<'a>>,
    cell_data: Vec<Array<'a>>,
}

#[derive(Clone, Copy, Debug)]
struct Array<'a> {
    name: &'a str,
    values: Values<'a>,
}

#[derive(Clone, Copy, Debug)]
enum Values<'a> {
    Scalars(&'a [f64]),
    Vectors(&'a [f64]),
    Integers(&'a [i32]),
    /// The numbers `first`, `first + step` and so on.
    Indices {
        first: usize,
        step: usize,
        count: usize,
    },
    CellTypes,
}

impl<'a> Vtu<'a> {
    /// The nodes of one cell in VTK's order, as barycentric multi-indices.
    ///
    /// The node `m` lies at the sum of `m[i] / degree` times corner `i`. In 2D, `m[3]` is 0. The
    /// dimension must be 2 or 3, and the degree from 1 to 10.
    ///
    /// ```
    /// let nodes = multimesh_io::Vtu::node_order(2, 2)?;
    /// assert_eq!(nodes[3..], [[1, 1, 0, 0], [0, 1, 1, 0], [1, 0, 1, 0]]);
    /// # Ok::<(), multimesh_io::Error>(())
    /// ```
    pub fn node_order(dimension: usize, degree: usize) -> Result<Vec<[usize; 4]>, Error> {
        if !(2..=3).contains(&dimension) || !(1..=MAX_DEGREE).contains(&degree) {
            return Err(Error::Lagrange { dimension, degree });
        }
        Ok(node_order::simplex(dimension + 1, degree))
    }

    /// A grid on `points`, which has `dimension` coordinates for each node of each cell in turn.
    ///
    /// VTK takes a tetrahedron's volume as positive when its first three corners run
    /// anticlockwise, seen from the fourth.
    pub fn new(dimension: usize, degree: usize, points: &'a [f64]) -> Result<Self, Error> {
        let nodes_per_cell = Self::node_order(dimension, degree)?.len();
        let per_cell = nodes_per_cell * dimension;
        if !points.len().is_multiple_of(per_cell) {
            return Err(Error::Data {
                name: "points".into(),
                problem: format!(
                    "{} coordinates do not make cells of {per_cell} each",
                    points.len()
                ),
            });
        }
        let cells = points.len() / per_cell;
        Ok(Self {
            dimension,
            nodes_per_cell,
            cells,
            points,
            point_data: Vec::new(),
            cell_data: Vec::new(),
        })
    }

    /// Adds a field with one value at each point.
    pub fn point_scalars(mut self, name: &'a str, values: &'a [f64]) -> Result<Self, Error> {
        check(
            &self.point_data,
            name,
            values.len(),
            self.cells * self.nodes_per_cell,
        )?;
        self.point_data.push(Array {
            name,
            values: Values::Scalars(values),
        });
        Ok(self)
    }

    /// Adds a field with `dimension` components at each point. In 2D a third, of 0, is written.
    pub fn point_vectors(mut self, name: &'a str, values: &'a [f64]) -> Result<Self, Error> {
        check(&self.point_data, name, values.len(), self.points.len())?;
        self.point_data.push(Array {
            name,
            values: Values::Vectors(values),
        });
        Ok(self)
    }

    /// Adds a field with one integer on each cell.
    pub fn cell_integers(mut self, name: &'a str, values: &'a [i32]) -> Result<Self, Error> {
        check(&self.cell_data, name, values.len(), self.cells)?;
        self.cell_data.push(Array {
            name,
            values: Values::Integers(values),
        });
        Ok(self)
    }

    /// Writes the file. The writer need not be buffered.
    pub fn write(&self, writer: impl Write) -> io::Result<()> {
        let mut out = BufWriter::new(writer);
        let (cells, nodes) = (self.cells, self.nodes_per_cell);
        let points = [Array {
            name: "points",
            values: Values::Vectors(self.points),
        }];
        let topology = [
            Array {
                name: "connectivity",
                values: Values::Indices {
                    first: 0,
                    step: 1,
                    count: cells * nodes,
                },
            },
            Array {
                name: "offsets",
                values: Values::Indices {
                    first: nodes,
                    step: nodes,
                    count: cells,
                },
            },
            Array {
                name: "types",
                values: Values::CellTypes,
            },
        ];
        let sections: [(&str, &[Array]); 4] = [
            ("PointData", &self.point_data),
            ("CellData", &self.cell_data),
            ("Points", &points),
            ("Cells", &topology),
        ];

        writeln!(out, r#"<?xml version="1.0"?>"#)?;
        writeln!(
            out,
            r#"<VTKFile type="UnstructuredGrid" version="1.0" byte_order="LittleEndian" header_type="UInt64">"#
        )?;
        writeln!(out, "<UnstructuredGrid>")?;
        writeln!(
            out,
            r#"<Piece NumberOfPoints="{}" NumberOfCells="{cells}">"#,
            cells * nodes
        )?;
        let mut offset = 0;
        for (section, arrays) in sections {
            writeln!(
                out,
                "<{section}{}>",
                if section == "PointData" {
                    self.active_fields()
                } else {
                    String::new()
                }
            )?;
            for array in arrays {
                let (kind, components, bytes) = self.layout(array.values);
                writeln!(
                    out,
                    r#"<DataArray type="{kind}" Name="{}" NumberOfComponents="{components}" format="appended" offset="{offset}"/>"#,
                    escape(array.name)
                )?;
                offset += size_of::<u64>() as u64 + bytes;
            }
            writeln!(out, "</{section}>")?;
        }
        write!(
            out,
            "</Piece>\n</UnstructuredGrid>\n<AppendedData encoding=\"raw\">\n_"
        )?;
        for array in sections.iter().flat_map(|(_, arrays)| *arrays) {
            out.write_all(&self.layout(array.values).2.to_le_bytes())?;
            self.write_values(array.values, &mut out)?;
        }
        writeln!(out, "\n</AppendedData>\n</VTKFile>")?;
        out.flush()
    }

    /// The attributes that make the first scalar and vector fields a viewer's defaults.
    fn active_fields(&self) -> String {
        let attribute = |role: &str, components: usize| {
            let first = self
                .point_data
                .iter()
                .find(|array| self.layout(array.values).1 == components);
            first.map_or(String::new(), |array| {
                format!(r#" {role}="{}""#, escape(array.name))
            })
        };
        attribute("Scalars", 1) + &attribute("Vectors", 3)
    }

    fn indices_fit_32_bits(&self) -> bool {
        i32::try_from(self.cells * self.nodes_per_cell).is_ok()
    }

    /// An array's type, its number of components and its size in bytes.
    fn layout(&self, values: Values) -> (&'static str, usize, u64) {
        match values {
            Values::Scalars(values) => ("Float64", 1, 8 * values.len() as u64),
            Values::Vectors(values) => ("Float64", 3, 24 * (values.len() / self.dimension) as u64),
            Values::Integers(values) => ("Int32", 1, 4 * values.len() as u64),
            Values::Indices { count, .. } if self.indices_fit_32_bits() => {
                ("Int32", 1, 4 * count as u64)
            }
            Values::Indices { count, .. } => ("Int64", 1, 8 * count as u64),
            Values::CellTypes => ("UInt8", 1, self.cells as u64),
        }
    }

    fn write_values(&self, values: Values, out: &mut impl Write) -> io::Result<()> {
        match values {
            Values::Scalars(values) => values
                .iter()
                .try_for_each(|x| out.write_all(&x.to_le_bytes())),
            Values::Vectors(values) => values.chunks_exact(self.dimension).try_for_each(|vector| {
                (0..3).try_for_each(|i| out.write_all(&vector.get(i).unwrap_or(&0.0).to_le_bytes()))
            }),
            Values::Integers(values) => values
                .iter()
                .try_for_each(|i| out.write_all(&i.to_le_bytes())),
            Values::Indices { first, step, count } => {
                let width = if self.indices_fit_32_bits() { 4 } else { 8 };
                (0..count).try_for_each(|i| {
                    out.write_all(&((first + i * step) as u64).to_le_bytes()[..width])
                })
            }
            Values::CellTypes => {
                let kind = if self.dimension == 2 {
                    VTK_LAGRANGE_TRIANGLE
                } else {
                    VTK_LAGRANGE_TETRAHEDRON
                };
                (0..self.cells).try_for_each(|_| out.write_all(&[kind]))
            }
        }
    }
}

/// Checks a new array's name and length.
fn check(arrays: &[Array], name: &str, length: usize, expected: usize) -> Result<(), Error> {
    let problem = if name.is_empty() {
        "an array needs a name".to_owned()
    } else if arrays.iter().any(|array| array.name == name) {
        "another array has that name".to_owned()
    } else if length != expected {
        format!("it has {length} values, but the grid needs {expected}")
    } else {
        return Ok(());
    };
    Err(Error::Data {
        name: name.to_owned(),
        problem,
    })
}
