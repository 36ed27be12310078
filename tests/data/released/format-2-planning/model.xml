<?xml version="1.0" encoding="UTF-8"?>
<!-- Written by syphsim 1.1.0 -->
<sbml xmlns="http://www.sbml.org/sbml/level3/version2/core" level="3" version="2">
  <model id="planning" name="planning" timeUnits="one_year">
    <notes>
      <body xmlns="http://www.w3.org/1999/xhtml">
        <p>Simulate it from time 0 to 2.</p>
        <p>Its time 0 is 2020-01-01.</p>
        <p>Its initial amounts are those after the burn-in, and do not follow the parameters.</p>
        <p>The infected are I.</p>
        <p>These values are made up.</p>
      </body>
    </notes>
    <listOfUnitDefinitions>
      <unitDefinition id="one_year">
        <listOfUnits>
          <unit kind="second" exponent="1" scale="0" multiplier="31557600"/>
        </listOfUnits>
      </unitDefinition>
    </listOfUnitDefinitions>
    <listOfCompartments>
      <compartment id="place" size="1" constant="true"/>
    </listOfCompartments>
    <listOfSpecies>
      <species id="S_f" name="S.f" compartment="place" initialAmount="5000.00004122602" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="S_m" name="S.m" compartment="place" initialAmount="5000.00004122602" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="I_f" name="I.f" compartment="place" initialAmount="4999.99995877398" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="I_m" name="I.m" compartment="place" initialAmount="4999.99995877398" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
      <species id="balance" name="balance" compartment="place" initialAmount="-5" hasOnlySubstanceUnits="true" boundaryCondition="false" constant="false"/>
    </listOfSpecies>
    <listOfParameters>
      <parameter id="beta" name="beta" value="2" constant="true"/>
      <parameter id="gamma_f" name="gamma.f" value="1" constant="true"/>
      <parameter id="gamma_m" name="gamma.m" value="1" constant="true"/>
      <parameter id="share" name="share" value="0.5" constant="true"/>
      <parameter id="price_base" name="price base" value="10" constant="true"/>
      <parameter id="price" name="price" constant="false"/>
      <parameter id="S" name="S" constant="false"/>
      <parameter id="I" name="I" constant="false"/>
    </listOfParameters>
    <listOfRules>
      <assignmentRule variable="price">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <piecewise>
              <piece>
                <cn> 10 </cn>
                <apply>
                  <not/>
                  <apply>
                    <leq/>
                    <cn> 2020 </cn>
                    <apply>
                      <plus/>
                      <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                      <cn> 2020 </cn>
                    </apply>
                  </apply>
                </apply>
              </piece>
              <otherwise>
                <cn> 0 </cn>
              </otherwise>
            </piecewise>
            <piecewise>
              <piece>
                <cn> 30 </cn>
                <apply>
                  <leq/>
                  <cn> 2021 </cn>
                  <apply>
                    <plus/>
                    <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                    <cn> 2020 </cn>
                  </apply>
                </apply>
              </piece>
              <otherwise>
                <cn> 0 </cn>
              </otherwise>
            </piecewise>
            <piecewise>
              <piece>
                <apply>
                  <times/>
                  <cn> 10 </cn>
                  <apply>
                    <plus/>
                    <piecewise>
                      <piece>
                        <cn> 1 </cn>
                        <apply>
                          <leq/>
                          <cn> 2020 </cn>
                          <apply>
                            <plus/>
                            <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                            <cn> 2020 </cn>
                          </apply>
                        </apply>
                      </piece>
                      <otherwise>
                        <cn> 0 </cn>
                      </otherwise>
                    </piecewise>
                    <apply>
                      <minus/>
                      <piecewise>
                        <piece>
                          <cn> 1 </cn>
                          <apply>
                            <leq/>
                            <cn> 2021 </cn>
                            <apply>
                              <plus/>
                              <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                              <cn> 2020 </cn>
                            </apply>
                          </apply>
                        </piece>
                        <otherwise>
                          <cn> 0 </cn>
                        </otherwise>
                      </piecewise>
                    </apply>
                  </apply>
                </apply>
                <apply>
                  <and/>
                  <apply>
                    <neq/>
                    <cn> 10 </cn>
                    <cn> 0 </cn>
                  </apply>
                  <apply>
                    <neq/>
                    <apply>
                      <plus/>
                      <piecewise>
                        <piece>
                          <cn> 1 </cn>
                          <apply>
                            <leq/>
                            <cn> 2020 </cn>
                            <apply>
                              <plus/>
                              <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                              <cn> 2020 </cn>
                            </apply>
                          </apply>
                        </piece>
                        <otherwise>
                          <cn> 0 </cn>
                        </otherwise>
                      </piecewise>
                      <apply>
                        <minus/>
                        <piecewise>
                          <piece>
                            <cn> 1 </cn>
                            <apply>
                              <leq/>
                              <cn> 2021 </cn>
                              <apply>
                                <plus/>
                                <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                                <cn> 2020 </cn>
                              </apply>
                            </apply>
                          </piece>
                          <otherwise>
                            <cn> 0 </cn>
                          </otherwise>
                        </piecewise>
                      </apply>
                    </apply>
                    <cn> 0 </cn>
                  </apply>
                </apply>
              </piece>
              <otherwise>
                <cn> 0 </cn>
              </otherwise>
            </piecewise>
          </apply>
        </math>
      </assignmentRule>
      <assignmentRule variable="S">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <ci> S_f </ci>
            <ci> S_m </ci>
          </apply>
        </math>
      </assignmentRule>
      <assignmentRule variable="I">
        <math xmlns="http://www.w3.org/1998/Math/MathML">
          <apply>
            <plus/>
            <ci> I_f </ci>
            <ci> I_m </ci>
          </apply>
        </math>
      </assignmentRule>
    </listOfRules>
    <listOfReactions>
      <reaction id="infection_f" name="infection.f" reversible="false">
        <listOfReactants>
          <speciesReference species="S_f" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_f" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> beta </ci>
                <ci> S_f </ci>
                <ci> I_f </ci>
              </apply>
              <apply>
                <plus/>
                <ci> S_f </ci>
                <ci> I_f </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="infection_m" name="infection.m" reversible="false">
        <listOfReactants>
          <speciesReference species="S_m" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="I_m" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <divide/>
              <apply>
                <times/>
                <ci> beta </ci>
                <ci> S_m </ci>
                <ci> I_m </ci>
              </apply>
              <apply>
                <plus/>
                <ci> S_m </ci>
                <ci> I_m </ci>
              </apply>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="cure_f" name="cure.f" reversible="false">
        <listOfReactants>
          <speciesReference species="I_f" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_f" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> gamma_f </ci>
              <ci> I_f </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
      <reaction id="cure_m" name="cure.m" reversible="false">
        <listOfReactants>
          <speciesReference species="I_m" stoichiometry="1" constant="true"/>
        </listOfReactants>
        <listOfProducts>
          <speciesReference species="S_m" stoichiometry="1" constant="true"/>
        </listOfProducts>
        <kineticLaw>
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <times/>
              <ci> gamma_m </ci>
              <ci> I_m </ci>
            </apply>
          </math>
        </kineticLaw>
      </reaction>
    </listOfReactions>
    <listOfEvents>
      <event id="drive" name="drive" useValuesFromTriggerTime="false">
        <trigger initialValue="false" persistent="false">
          <math xmlns="http://www.w3.org/1998/Math/MathML">
            <apply>
              <geq/>
              <apply>
                <plus/>
                <csymbol encoding="text" definitionURL="http://www.sbml.org/sbml/symbols/time"> time </csymbol>
                <cn> 2020 </cn>
              </apply>
              <cn> 2021 </cn>
            </apply>
          </math>
        </trigger>
        <listOfEventAssignments>
          <eventAssignment variable="I_f">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply>
                <times/>
                <ci> I_f </ci>
                <apply>
                  <max/>
                  <cn> 0 </cn>
                  <apply>
                    <plus/>
                    <cn> 1 </cn>
                    <apply>
                      <minus/>
                      <ci> share </ci>
                    </apply>
                  </apply>
                </apply>
              </apply>
            </math>
          </eventAssignment>
          <eventAssignment variable="S_f">
            <math xmlns="http://www.w3.org/1998/Math/MathML">
              <apply>
                <plus/>
                <ci> S_f </ci>
                <apply>
                  <times/>
                  <ci> I_f </ci>
                  <ci> share </ci>
                </apply>
              </apply>
            </math>
          </eventAssignment>
        </listOfEventAssignments>
      </event>
    </listOfEvents>
  </model>
</sbml>
