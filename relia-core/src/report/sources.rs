//! What each method does in a sentence, and where it was published. docs/bibliography.md has these sources and the rest.

use crate::output::escape;

struct Source {
    /// The name by which a sheet cites it.
    method: &'static str,
    what: &'static str,
    references: &'static [&'static str],
}

/// The section on the `methods` that were used. A step such as "Subset simulation by scenario" cites the method that it starts with.
pub(super) fn section(methods: &[&str]) -> String {
    let entry = |source: &Source| {
        let references: String = source
            .references
            .iter()
            .map(|own| format!("<br><span class=\"note\">{}</span>", escape(own)))
            .collect();
        format!("<p class=\"source\"><b>{}.</b> {}{references}</p>\n", source.method, escape(source.what))
    };
    let used = SOURCES.iter().filter(|source| methods.iter().any(|own| own.starts_with(source.method)));
    let entries: String = used.map(entry).collect();
    if entries.is_empty() { entries } else { format!("<h2>Methods and references</h2>\n{entries}") }
}

const SOURCES: &[Source] = &[
    Source {
        method: "FORM",
        what: "The first-order reliability method replaces the failure surface by its tangent plane at the \
               design point.",
        references: &[
            "Hasofer, A. M. and Lind, N. C. (1974). Exact and invariant second-moment code format. Journal \
             of the Engineering Mechanics Division 100(1), 111–121.",
            "Rackwitz, R. and Fiessler, B. (1978). Structural reliability under combined random load \
             sequences. Computers & Structures 9(5), 489–494.",
        ],
    },
    Source {
        method: "SORM",
        what: "The second-order reliability method corrects FORM for the curvatures of the failure \
               surface.",
        references: &[
            "Breitung, K. (1984). Asymptotic approximations for multinormal integrals. Journal of \
             Engineering Mechanics 110(3), 357–366.",
            "Tvedt, L. (1990). Distribution of quadratic forms in normal space: application to structural \
             reliability. Journal of Engineering Mechanics 116(6), 1183–1197.",
        ],
    },
    Source {
        method: "SystemForm",
        what: "Each limit is replaced by its tangent planes, and the system's pf is a multinormal integral \
               over those.",
        references: &[
            "Hohenbichler, M. and Rackwitz, R. (1983). First-order concepts in system reliability. \
             Structural Safety 1(3), 177–188.",
            "Ditlevsen, O. (1979). Narrow reliability bounds for structural systems. Journal of Structural \
             Mechanics 7(4).",
        ],
    },
    Source {
        method: "Moments",
        what: "The index is the mean of g over its standard deviation, both from a Taylor series at the \
               mean.",
        references: &[
            "Cornell, C. A. (1969). A probability-based structural code. Journal of the American Concrete \
             Institute 66(12), 974–985.",
        ],
    },
    Source {
        method: "Assessment",
        what: "It runs several methods, and reports a sampled pf once methods with other blind spots agree \
               with it. The strategy is relia's own.",
        references: &[],
    },
    Source {
        method: "Monte Carlo",
        what: "Plain sampling counts the share of random samples that fail.",
        references: &["Metropolis, N. and Ulam, S. (1949). The Monte Carlo method. Journal of the American \
             Statistical Association 44(247), 335–341."],
    },
    Source {
        method: "Importance sampling",
        what: "Samples are drawn where failure is likely, and weighted back.",
        references: &[
            "Melchers, R. E. (1989). Importance sampling in structural systems. Structural Safety 6(1), \
             3–10.",
        ],
    },
    Source {
        method: "Cross-entropy sampling",
        what: "The importance density is fitted to ever lower levels of g.",
        references: &[
            "Kurtz, N. and Song, J. (2013). Cross-entropy-based adaptive importance sampling using \
             Gaussian mixture. Structural Safety 42, 35–44.",
        ],
    },
    Source {
        method: "Subset simulation",
        what: "Markov chains pass through ever lower levels of g, and pf is the product of the levels' \
               shares.",
        references: &["Au, S.-K. and Beck, J. L. (2001). Estimation of small failure probabilities in high \
             dimensions by subset simulation. Probabilistic Engineering Mechanics 16(4), 263–277."],
    },
    Source {
        method: "Annealed sampling",
        what: "Failures are found under a widened density, and carried back to the true one.",
        references: &[
            "Del Moral, P., Doucet, A. and Jasra, A. (2006). Sequential Monte Carlo samplers. Journal of \
             the Royal Statistical Society, Series B 68(3), 411–436.",
        ],
    },
    Source {
        method: "Line sampling",
        what: "The failure surface is found along parallel lines, each of which gives a probability.",
        references: &[
            "Koutsourelakis, P. S., Pradlwarter, H. J. and Schuëller, G. I. (2004). Reliability of \
             structures in high dimensions, part I: algorithms and applications. Probabilistic Engineering \
             Mechanics 19(4), 409–417.",
        ],
    },
    Source {
        method: "Directional sampling",
        what: "The failure surface is found along rays from the origin, each of which gives a probability.",
        references: &["Bjerager, P. (1988). Probability integration by directional simulation. Journal of \
             Engineering Mechanics 114(8), 1285–1302."],
    },
    Source {
        method: "Active learning",
        what: "A Gaussian process is learnt from runs of the model near the failure surface, and is \
               sampled in its place.",
        references: &[
            "Echard, B., Gayton, N. and Lemaire, M. (2011). AK-MCS: an active learning reliability method \
             combining Kriging and Monte Carlo simulation. Structural Safety 33(2), 145–154.",
        ],
    },
    Source {
        method: "Lifetime",
        what: "Paths of the loads are sampled given failure at some instant, and each is weighted by how \
               long it fails.",
        references: &[
            "Au, S.-K. and Beck, J. L. (2001). First excursion probabilities for linear systems by very \
             efficient importance sampling. Probabilistic Engineering Mechanics 16(3), 193–207.",
        ],
    },
    Source {
        method: "Updating",
        what: "The distributions are conditioned on the evidence by Bayes's rule.",
        references: &[
            "Tierney, L. and Kadane, J. B. (1986). Accurate approximations for posterior moments and \
             marginal densities. Journal of the American Statistical Association 81(393), 82–86.",
            "Cappé, O., Douc, R., Guillin, A., Marin, J.-M. and Robert, C. P. (2008). Adaptive importance \
             sampling in general mixture classes. Statistics and Computing 18(4), 447–459.",
        ],
    },
    Source {
        method: "Dependence",
        what: "Correlations follow Nataf's model. Copulas and conditional variables use Rosenblatt's \
               transform.",
        references: &[
            "Liu, P.-L. and Der Kiureghian, A. (1986). Multivariate distribution models with prescribed \
             marginals and covariances. Probabilistic Engineering Mechanics 1(2), 105–112.",
            "Rosenblatt, M. (1952). Remarks on a multivariate transformation. The Annals of Mathematical \
             Statistics 23(3), 470–472.",
        ],
    },
    Source {
        method: "Random fields",
        what: "A field is a sum of independent terms, from a low-rank factor of its correlations.",
        references: &["Vanmarcke, E. (1983). Random Fields: Analysis and Synthesis. MIT Press."],
    },
    Source {
        method: "Sensitivity",
        what: "Each figure is a derivative of beta or of pf.",
        references: &[
            "Hohenbichler, M. and Rackwitz, R. (1986). Sensitivity and importance measures in structural \
             reliability. Civil Eng. Syst. 3, 203–209.",
        ],
    },
    Source {
        method: "Partial factors",
        what: "A factor is the ratio between a variable's values at the design point and at its \
               characteristic fractile.",
        references: &["CEN (2002). EN 1990, Eurocode: Basis of structural design, Annex C."],
    },
    Source {
        method: "Optimisation",
        what: "The cost is minimised by sequential quadratic programming, with beta as a constraint.",
        references: &[
            "Kraft, D. (1988). A software package for sequential quadratic programming. Report DFVLR-FB \
             88-28.",
        ],
    },
    Source {
        method: "Calibration",
        what: "The factors are those that keep beta nearest to its target over the weighted design \
               situations.",
        references: &["Ditlevsen, O. and Madsen, H. O. (1996). Structural Reliability Methods. Wiley."],
    },
    Source {
        method: "Sobol indices",
        what: "Each index is the share of the variance that an input explains, alone or with all its \
               interactions.",
        references: &[
            "Sobol', I. M. (2001). Global sensitivity indices for nonlinear mathematical models and their \
             Monte Carlo estimates. Mathematics and Computers in Simulation 55, 271–280.",
        ],
    },
    Source {
        method: "IFORM",
        what: "The contour is the image of a sphere in standard space, beyond whose tangent plane lies the \
               exceedance probability.",
        references: &["Winterstein, S. R., Ude, T. C., Cornell, C. A., Bjerager, P. and Haver, S. (1993). \
             Environmental parameters for extreme response: inverse FORM with omission factors. In \
             Proceedings of ICOSSAR '93."],
    },
    Source {
        method: "ISORM",
        what: "The contour is the image of a sphere in standard space, outside which lies the exceedance \
               probability.",
        references: &[
            "Chai, W. and Leira, B. J. (2018). Environmental contours based on inverse SORM. Marine \
             Structures 60, 34–51.",
        ],
    },
    Source {
        method: "Fitting",
        what: "A family of distributions is fitted to the measurements.",
        references: &[
            "Coles, S. (2001). An Introduction to Statistical Modeling of Extreme Values. Springer.",
        ],
    },
    Source {
        method: "EN 1990",
        what: "The target is the recommended least beta for an ultimate limit state. A national annex may \
               give another.",
        references: &["CEN (2002). EN 1990, Eurocode: Basis of structural design, Annexes B and C."],
    },
];
