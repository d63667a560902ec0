//! One declaration gives a manifest table its struct, its reader, its layering and its schema, so
//! that the four cannot drift apart.

/// `or string as FIELD` and `or array as FIELD` let a bare value stand for `{ FIELD = value }`.
macro_rules! table {
    ($(
        $(#[doc = $doc:literal])+
        pub struct $name:ident $(or $shape:ident as $short:ident)? {
            $( $(#[doc = $field_doc:literal])+ $field:ident: $type:ty, )+
        }
    )+) => {$(
        $(#[doc = $doc])+
        #[derive(Clone, Debug)]
        pub struct $name {
            $( $(#[doc = $field_doc])+ pub $field: $type, )+
        }

        impl super::read::Read for $name {
            fn read(value: &super::read::Value, reader: &mut super::read::Reader) -> Option<Self> {
                let shorthand = None $( .or(Some((stringify!($shape), stringify!($short)))) )?;
                let mut fields = reader.fields(value, &[$(stringify!($field)),+], shorthand)?;
                $( let $field = fields.next(reader); )+
                Some(Self { $( $field: $field?, )+ })
            }

            fn schema(schemas: &mut super::schema::Schemas) -> serde_json::Value {
                schemas.table(stringify!($name), concat!($($doc),+), |table| {
                    $( table.field::<$type>(stringify!($field), concat!($($field_doc),+)); )+
                    $( table.shorthand(stringify!($short)); )?
                })
            }
        }

        impl super::layer::Layer for $name {
            fn merge(&mut self, later: &Self) {
                $( super::layer::Layer::merge(&mut self.$field, &later.$field); )+
            }

            fn substitute(&mut self, name: &str) {
                $( super::layer::Layer::substitute(&mut self.$field, name); )+
            }
        }
    )+};
}

pub(super) use table;
