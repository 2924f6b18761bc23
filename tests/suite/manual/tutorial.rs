use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let tie = problem! {
        /// Width of the 10 mm plate [mm]
        param width = 100.0;
        /// Yield stress [MPa]
        fy ~ LogNormal(fractile = (0.05, 355.0), cov = 0.07);
        /// Dead load [kN]
        G ~ Normal(mean = 150.0, cov = 0.1);
        /// Worst snow in 50 years [kN]
        snow ~ Gumbel(mean = 100.0, cov = 0.25);
        /// Worst wind in 50 years [kN]
        wind ~ Gumbel(mean = 110.0, cov = 0.2);
        let resistance = 10.0*width*fy/1000.0;
        /// Resistance less the force [kN]
        limit yielding = resistance - G - max(snow, wind);
    }?;
    println!("{tie}\n");

    let form = Form::new().run(&tie)?;
    println!("{form}\n");

    let assessment = Assessment::new().run(&tie)?;
    println!("{assessment}\n");

    let sizing = Inverse::new("width").target_beta(3.8);
    let sized = sizing.assessment(Assessment::new()).run(&tie)?;
    println!("{sized}\n");

    let built = tie.with_param("width", 120.0)?;
    let report = Report::new(&built).title("Roof tie");
    report.target_en1990(ConsequenceClass::CC2, 50.0).save("tie.html")?;
    Ok(())
}
