BEGIN TRANSACTION;
CREATE TABLE alembic_version (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT alembic_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "alembic_version" VALUES('f4a9b2c7d1e6');
CREATE TABLE "assessments" (
	assessment_id VARCHAR(50) NOT NULL, 
	trace_id VARCHAR(50) NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	assessment_type VARCHAR(20) NOT NULL, 
	value TEXT NOT NULL, 
	error TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	source_type VARCHAR(50) NOT NULL, 
	source_id VARCHAR(250), 
	run_id VARCHAR(32), 
	span_id VARCHAR(50), 
	rationale TEXT, 
	overrides VARCHAR(50), 
	valid BOOLEAN NOT NULL, 
	assessment_metadata TEXT, 
	experiment_id INTEGER, 
	trace_timestamp_ms BIGINT, 
	aggregate_value FLOAT, 
	is_numeric_value BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT assessments_pk PRIMARY KEY (assessment_id), 
	CONSTRAINT fk_assessments_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE budget_policies (
	budget_policy_id VARCHAR(36) NOT NULL, 
	budget_unit VARCHAR(32) NOT NULL, 
	budget_amount FLOAT NOT NULL, 
	duration_unit VARCHAR(32) NOT NULL, 
	duration_value INTEGER NOT NULL, 
	target_scope VARCHAR(32) NOT NULL, 
	budget_action VARCHAR(32) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, target_value VARCHAR(255), 
	CONSTRAINT budget_policies_pk PRIMARY KEY (budget_policy_id)
);
CREATE TABLE "datasets" (
	dataset_uuid VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	digest VARCHAR(36) NOT NULL, 
	dataset_source_type VARCHAR(36) NOT NULL, 
	dataset_source TEXT NOT NULL, 
	dataset_schema TEXT, 
	dataset_profile TEXT, 
	CONSTRAINT dataset_pk PRIMARY KEY (experiment_id, name, digest), 
	CONSTRAINT fk_datasets_experiment_id_experiments FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_bindings (
	endpoint_id VARCHAR(36) NOT NULL, 
	resource_type VARCHAR(50) NOT NULL, 
	resource_id VARCHAR(255) NOT NULL, 
	created_at BIGINT NOT NULL, 
	created_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), display_name VARCHAR(255), 
	CONSTRAINT endpoint_bindings_pk PRIMARY KEY (endpoint_id, resource_type, resource_id), 
	CONSTRAINT fk_endpoint_bindings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE endpoint_model_mappings (
	mapping_id VARCHAR(36) NOT NULL, 
	endpoint_id VARCHAR(36) NOT NULL, 
	model_definition_id VARCHAR(36) NOT NULL, 
	weight FLOAT NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, linkage_type VARCHAR(64) DEFAULT 'PRIMARY' NOT NULL, fallback_order INTEGER, 
	CONSTRAINT endpoint_model_mappings_pk PRIMARY KEY (mapping_id), 
	CONSTRAINT fk_endpoint_model_mappings_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_endpoint_model_mappings_model_definition_id FOREIGN KEY(model_definition_id) REFERENCES model_definitions (model_definition_id)
);
CREATE TABLE endpoint_tags (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	endpoint_id VARCHAR(36) NOT NULL, 
	CONSTRAINT endpoint_tag_pk PRIMARY KEY ("key", endpoint_id), 
	CONSTRAINT fk_endpoint_tags_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE
);
CREATE TABLE "endpoints" (
	endpoint_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	routing_strategy VARCHAR(64), 
	fallback_config_json TEXT, 
	experiment_id INTEGER, 
	usage_tracking BOOLEAN DEFAULT '0' NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT endpoints_pk PRIMARY KEY (endpoint_id), 
	CONSTRAINT fk_endpoints_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE SET NULL, 
	CONSTRAINT uq_endpoints_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE entity_associations (
	association_id VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, 
	created_time BIGINT, 
	CONSTRAINT entity_associations_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE "evaluation_dataset_records" (
	dataset_record_id VARCHAR(36) NOT NULL, 
	dataset_id VARCHAR(36) NOT NULL, 
	inputs JSON NOT NULL, 
	expectations JSON, 
	tags JSON, 
	source JSON, 
	source_id VARCHAR(36), 
	source_type VARCHAR(255), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	input_hash VARCHAR(64) NOT NULL, outputs JSON, 
	CONSTRAINT evaluation_dataset_records_pk PRIMARY KEY (dataset_record_id), 
	CONSTRAINT fk_evaluation_dataset_records_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE, 
	CONSTRAINT unique_dataset_input UNIQUE (dataset_id, input_hash)
);
CREATE TABLE evaluation_dataset_tags (
	dataset_id VARCHAR(36) NOT NULL, 
	"key" VARCHAR(255) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT evaluation_dataset_tags_pk PRIMARY KEY (dataset_id, "key"), 
	CONSTRAINT fk_evaluation_dataset_tags_dataset_id FOREIGN KEY(dataset_id) REFERENCES evaluation_datasets (dataset_id) ON DELETE CASCADE
);
CREATE TABLE "evaluation_datasets" (
	dataset_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	schema TEXT, 
	profile TEXT, 
	digest VARCHAR(64), 
	created_time BIGINT, 
	last_update_time BIGINT, 
	created_by VARCHAR(255), 
	last_updated_by VARCHAR(255), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT evaluation_datasets_pk PRIMARY KEY (dataset_id)
);
CREATE TABLE "experiment_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	experiment_id INTEGER NOT NULL, 
	CONSTRAINT experiment_tag_pk PRIMARY KEY ("key", experiment_id), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
INSERT INTO "experiment_tags" VALUES('mlflow.experimentKind','custom_model_development',1);
INSERT INTO "experiment_tags" VALUES('mlflow.sharedViewState.twostep','{"selectedColumns": ["tags.`status`", "metrics.`lqr_cost_ratio`", "metrics.`optimality_gap`", "metrics.`spectral_radius`", "metrics.`l1_norm`", "metrics.`solve_time_s`"], "columnOrder": ["tags.`status`", "metrics.`lqr_cost_ratio`", "metrics.`optimality_gap`", "metrics.`spectral_radius`", "metrics.`l1_norm`", "metrics.`solve_time_s`"]}',1);
CREATE TABLE "experiments" (
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	artifact_location VARCHAR(256), 
	lifecycle_stage VARCHAR(32), 
	creation_time BIGINT, 
	last_update_time BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT experiment_pk PRIMARY KEY (experiment_id), 
	CONSTRAINT experiments_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT uq_experiments_workspace_name UNIQUE (workspace, name)
);
INSERT INTO "experiments" VALUES(0,'Default','file:///anonymous/results/artifacts/0','active',1797742868533,1797742868533,'default');
INSERT INTO "experiments" VALUES(1,'twostep','file:///anonymous/results/artifacts','active',1797742868609,1797742868609,'default');
CREATE TABLE guardrail_configs (
	endpoint_id VARCHAR(36) NOT NULL, 
	guardrail_id VARCHAR(36) NOT NULL, 
	execution_order INTEGER, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrail_configs_pk PRIMARY KEY (endpoint_id, guardrail_id), 
	CONSTRAINT fk_guardrail_configs_endpoint_id FOREIGN KEY(endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE CASCADE, 
	CONSTRAINT fk_guardrail_configs_guardrail_id FOREIGN KEY(guardrail_id) REFERENCES guardrails (guardrail_id) ON DELETE CASCADE
);
CREATE TABLE guardrails (
	guardrail_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	stage VARCHAR(32) NOT NULL, 
	action VARCHAR(32) NOT NULL, 
	action_endpoint_id VARCHAR(36), 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT guardrails_pk PRIMARY KEY (guardrail_id), 
	CONSTRAINT fk_guardrails_scorer_version FOREIGN KEY(scorer_id, scorer_version) REFERENCES scorer_versions (scorer_id, scorer_version), 
	CONSTRAINT fk_guardrails_action_endpoint_id FOREIGN KEY(action_endpoint_id) REFERENCES endpoints (endpoint_id) ON DELETE SET NULL
);
CREATE TABLE input_tags (
	input_uuid VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	value VARCHAR(500) NOT NULL, 
	CONSTRAINT input_tags_pk PRIMARY KEY (input_uuid, name)
);
CREATE TABLE inputs (
	input_uuid VARCHAR(36) NOT NULL, 
	source_type VARCHAR(36) NOT NULL, 
	source_id VARCHAR(36) NOT NULL, 
	destination_type VARCHAR(36) NOT NULL, 
	destination_id VARCHAR(36) NOT NULL, step BIGINT DEFAULT '0' NOT NULL, 
	CONSTRAINT inputs_pk PRIMARY KEY (source_type, source_id, destination_type, destination_id)
);
CREATE TABLE issue_categories (
	issue_id VARCHAR(36) NOT NULL, 
	category_hash VARCHAR(64) NOT NULL, 
	category TEXT NOT NULL, 
	CONSTRAINT issue_categories_pk PRIMARY KEY (issue_id, category_hash), 
	CONSTRAINT fk_issue_categories_issue_id FOREIGN KEY(issue_id) REFERENCES issues (issue_id) ON DELETE CASCADE
);
CREATE TABLE issues (
	issue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	description TEXT NOT NULL, 
	status VARCHAR(50) NOT NULL, 
	severity VARCHAR(50), 
	root_causes TEXT, 
	source_run_id VARCHAR(32), 
	categories TEXT, 
	created_timestamp BIGINT NOT NULL, 
	last_updated_timestamp BIGINT NOT NULL, 
	created_by VARCHAR(255), last_seen_timestamp BIGINT, last_updated_by VARCHAR(255), metadata TEXT, 
	CONSTRAINT issues_pk PRIMARY KEY (issue_id), 
	CONSTRAINT fk_issues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT fk_issues_source_run_id FOREIGN KEY(source_run_id) REFERENCES runs (run_uuid) ON DELETE SET NULL
);
CREATE TABLE job_locks (
	lock_key VARCHAR(255) NOT NULL, 
	job_id VARCHAR(36) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	CONSTRAINT job_locks_pk PRIMARY KEY (lock_key), 
	CONSTRAINT fk_job_locks_job_id FOREIGN KEY(job_id) REFERENCES jobs (id) ON DELETE CASCADE
);
CREATE TABLE "jobs" (
	id VARCHAR(36) NOT NULL, 
	creation_time BIGINT NOT NULL, 
	job_name VARCHAR(500) NOT NULL, 
	params TEXT NOT NULL, 
	timeout FLOAT, 
	status INTEGER NOT NULL, 
	result TEXT, 
	retry_count INTEGER NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, status_details JSON, creator VARCHAR(255), executor_backend VARCHAR(255), lease_expires_at BIGINT, status_message TEXT, progress JSON, progress_updated_at BIGINT, token_hash VARCHAR(64), scoped_permissions JSON, next_attempt_at BIGINT, 
	CONSTRAINT jobs_pk PRIMARY KEY (id)
);
CREATE TABLE label_schemas (
	schema_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	type VARCHAR(16) NOT NULL, 
	instruction TEXT, 
	enable_comment BOOLEAN DEFAULT '0' NOT NULL, 
	input_type VARCHAR(32) NOT NULL, 
	input_config TEXT NOT NULL, 
	created_by VARCHAR(255), 
	created_time BIGINT NOT NULL, 
	last_update_time BIGINT NOT NULL, 
	is_default BOOLEAN DEFAULT 0 NOT NULL, 
	CONSTRAINT label_schemas_pk PRIMARY KEY (schema_id), 
	CONSTRAINT fk_label_schemas_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_label_schemas_exp_name UNIQUE (experiment_id, name)
);
CREATE TABLE "latest_metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT, 
	step BIGINT NOT NULL, 
	is_nan BOOLEAN NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT latest_metric_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "latest_metrics" VALUES('lqr_cost',1.71496221255488876522e+01,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.00145581230185265475e+00,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('spectral_radius',1.19293715222734575398e-01,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',20.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('l1_norm',9.68839830707993243663e+00,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('l1_induced',7.0186589363492,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('delta_norm',1.20449779165456016816e-16,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('objective',1.71496221255488876522e+01,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('nonzeros',2318.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('links',90.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('hops_needed',9.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('speed_needed',9.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('on_support',0.0,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',1.84523271999978533131e-01,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('solve_time_s',1.1324292000040259154e-02,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.69734199998583790147e-03,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',1.12518720000025496119e-02,1797742865374,0,0,'d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742865421,0,0,'d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "latest_metrics" VALUES('solve_time_s',7.41948399996772423037e-03,1797742865421,0,0,'d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "latest_metrics" VALUES('modelling_time_s',2.01155299998845293885e-03,1797742865421,0,0,'d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "latest_metrics" VALUES('solver_time_s',3.23128599995925469556e-03,1797742865421,0,0,'d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',7.37088500000027124769e-03,1797742865421,0,0,'d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "latest_metrics" VALUES('lqr_cost',2.21667882514705496524e+01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.29443428968783202925e+00,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('optimality_gap',2.76913638217197277668e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('spectral_radius',8.4721359614097679902e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',20.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('l1_norm',9.69677140102272794308e+00,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('l1_induced',7.3842746213375516362e+00,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('delta_norm',1.08363639111232271106e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('objective',1.29779235414621666681e+02,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('nonzeros',1101.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('links',34.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('hops_needed',2.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',1.8790139399999361558e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('solve_time_s',1.64301031999968927266e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('modelling_time_s',5.6475863999992270692e-02,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('solver_time_s',1.05638605000024199398e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',1.64182647000018278049e-01,1797742866207,0,0,'6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "latest_metrics" VALUES('lqr_cost',1.76956229160285722907e+01,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.03333964397722755101e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('optimality_gap',1.93530060326463360098e-02,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('spectral_radius',0.850557152876718,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',6.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('l1_norm',1.42882248174820514208e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('l1_induced',1.00000004295807887189e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('delta_norm',1.00000000108041242619e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('objective',2.49134721218224086669e+00,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('cl_diff_x',1.83110423167813424205e-01,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('cl_diff_u',2.89517953830187468877e-01,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('truncation_error',1.20449779165456016816e-16,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('nonzeros',75.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('links',34.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('hops_needed',2.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',4.36013439999669571989e-02,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('solve_time_s',6.01616800000215334875e-02,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.31652899993650862597e-03,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',8.24944699996876806835e-03,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('modelling_time_s',0.047415964000038,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('step_two_time_s',5.073566900000514579e-02,1797742866335,0,0,'a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "latest_metrics" VALUES('delta_weight',0.01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('attempts',2.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('lqr_cost',1.74251864386478061419e+01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.01754744866535906666e+00,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('optimality_gap',3.77456398134867754379e-03,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('spectral_radius',7.59137990032492382397e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',23.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('l1_norm',6.80845451044425509223e+00,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('l1_induced',3.7100749133865695839e+00,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('delta_norm',5.51298933715115180298e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('objective',4.92479413689303480161e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('cl_diff_x',1.10166072969128198133e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('cl_diff_u',2.6811488489104140509e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('truncation_error',1.20449779165456016816e-16,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('nonzeros',1101.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('links',34.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('hops_needed',2.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',1.86222454000017023645e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('solve_time_s',7.03451490000020385195e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.26640733000056115997e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',1.17336399999885543365e-02,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('modelling_time_s',1.24826365000046735076e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('step_two_time_s',6.90793465000012929522e-01,1797742867284,0,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('attempt_delta_weight',0.01,1797742867284,1,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('attempt_certified',1.0,1797742867284,1,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('attempt_iterations',23.0,1797742867284,1,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('attempt_radius_bound',8.38963357266010900659e-01,1797742867284,1,0,'f6f29227cde74677a6418efe95b397f3');
INSERT INTO "latest_metrics" VALUES('lqr_cost',1.77061441042862313111e+01,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.03395403099146143688e+00,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('optimality_gap',1.99590770892219548926e-02,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('spectral_radius',0.851230618775377,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',2.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('l1_norm',1.42700026594639917121e+00,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('l1_induced',1.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('delta_norm',1.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('nonzeros',18.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('links',5.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('hops_needed',1.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',0.0245937720000029,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('solve_time_s',2.88865999999643463524e-03,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.58541999989847681717e-04,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',4.65391000034287571907e-04,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('step_two_time_s',2.40193500002305881935e-03,1797742867369,0,0,'3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',2.01283959397973655214e+00,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('spectral_radius',1.23324712678953973821e+00,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('l1_norm',3.83398775129410784856e+00,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('l1_induced',4.28930329339001392696e+00,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('delta_norm',3.2766629055522376035e+00,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('nonzeros',18.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('links',5.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('hops_needed',1.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',1.0589997000010953343e-02,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('solve_time_s',6.19901599998229357879e-03,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.69773899999381683301e-03,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',4.70586900001990215969e-03,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('step_two_time_s',1.46079000001009262632e-03,1797742872521,0,0,'c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "latest_metrics" VALUES('solve_time_s',2.14369999866903526708e-05,1797742872533,0,0,'37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "latest_metrics" VALUES('lqr_cost',1.77023653278084971418e+01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('lqr_cost_ratio',1.03373336853958264214e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('optimality_gap',1.97414013860277570699e-02,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('spectral_radius',8.51209143486261199385e-01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('certificate_iterations',6.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('l1_norm',1.42776064022009885334e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('l1_induced',1.00000004429748545753e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('delta_norm',1.00000000110777631512e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('objective',2.47944980206794340915e+00,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('cl_diff_x',1.70934708821693037705e-01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('cl_diff_u',0.284749169701673,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('truncation_error',2.04833898419987531225e-02,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('nonzeros',75.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('links',34.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('hops_needed',2.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('speed_needed',1.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('active_inputs',3.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('on_support',1.0,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('analysis_time_s',7.65811899999562228913e-02,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('solve_time_s',1.33902279000039925449e-01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('step_one_time_s',1.34138260000327136367e-02,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('modelling_time_s',1.0231375699999034623e-01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('solver_time_s',4.85483399995700892759e-03,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "latest_metrics" VALUES('step_two_time_s',1.0815731000002415385e-01,1797742879568,0,0,'ffb4a5d3ddef4b8bb096c6e1220d21d1');
CREATE TABLE logged_model_metrics (
	model_id VARCHAR(36) NOT NULL, 
	metric_name VARCHAR(500) NOT NULL, 
	metric_timestamp_ms BIGINT NOT NULL, 
	metric_step BIGINT NOT NULL, 
	metric_value FLOAT, 
	experiment_id INTEGER NOT NULL, 
	run_id VARCHAR(32) NOT NULL, 
	dataset_uuid VARCHAR(36), 
	dataset_name VARCHAR(500), 
	dataset_digest VARCHAR(36), 
	CONSTRAINT logged_model_metrics_pk PRIMARY KEY (model_id, metric_name, metric_timestamp_ms, metric_step, run_id), 
	CONSTRAINT fk_logged_model_metrics_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_metrics_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE, 
	CONSTRAINT fk_logged_model_metrics_run_id FOREIGN KEY(run_id) REFERENCES runs (run_uuid) ON DELETE CASCADE
);
CREATE TABLE logged_model_params (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	param_key VARCHAR(255) NOT NULL, 
	param_value TEXT NOT NULL, 
	CONSTRAINT logged_model_params_pk PRIMARY KEY (model_id, param_key), 
	CONSTRAINT fk_logged_model_params_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_params_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_model_tags (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	tag_key VARCHAR(255) NOT NULL, 
	tag_value TEXT NOT NULL, 
	CONSTRAINT logged_model_tags_pk PRIMARY KEY (model_id, tag_key), 
	CONSTRAINT fk_logged_model_tags_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_logged_model_tags_model_id FOREIGN KEY(model_id) REFERENCES logged_models (model_id) ON DELETE CASCADE
);
CREATE TABLE logged_models (
	model_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(500) NOT NULL, 
	artifact_location VARCHAR(1000) NOT NULL, 
	creation_timestamp_ms BIGINT NOT NULL, 
	last_updated_timestamp_ms BIGINT NOT NULL, 
	status INTEGER NOT NULL, 
	lifecycle_stage VARCHAR(32), 
	model_type VARCHAR(500), 
	source_run_id VARCHAR(32), 
	status_message VARCHAR(1000), 
	CONSTRAINT logged_models_pk PRIMARY KEY (model_id), 
	CONSTRAINT logged_models_lifecycle_stage_check CHECK (lifecycle_stage IN ('active', 'deleted')), 
	CONSTRAINT fk_logged_models_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE mcp_access_endpoints (
	id VARCHAR(36) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	server_name VARCHAR(256) NOT NULL, 
	server_version VARCHAR(128), 
	server_alias VARCHAR(256), 
	url VARCHAR(2048) NOT NULL, 
	transport_type VARCHAR(32) DEFAULT 'streamable-http' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_access_endpoints_pk PRIMARY KEY (id), 
	CONSTRAINT mcp_access_endpoints_server_fkey FOREIGN KEY(workspace, server_name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	CONSTRAINT mcp_server_aliases_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT mcp_server_aliases_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_tags_pk PRIMARY KEY (workspace, name, "key"), 
	CONSTRAINT mcp_server_tags_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	CONSTRAINT mcp_server_version_tags_pk PRIMARY KEY (workspace, name, version, "key"), 
	CONSTRAINT mcp_server_version_tags_version_fkey FOREIGN KEY(workspace, name, version) REFERENCES mcp_server_versions (workspace, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_server_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	version VARCHAR(128) NOT NULL, 
	version_major INTEGER NOT NULL, 
	version_minor INTEGER NOT NULL, 
	version_patch INTEGER NOT NULL, 
	version_prerelease_sort_key VARCHAR(512) NOT NULL, 
	server_json JSON NOT NULL, 
	status VARCHAR(20) DEFAULT 'draft' NOT NULL, 
	tools JSON, 
	source VARCHAR(512), 
	connect_options JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_server_versions_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT mcp_server_versions_server_fkey FOREIGN KEY(workspace, name) REFERENCES mcp_servers (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE mcp_servers (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	display_name VARCHAR(256), 
	description TEXT, 
	icons JSON, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT mcp_servers_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE "metrics" (
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT NOT NULL, 
	timestamp BIGINT NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	step BIGINT DEFAULT '0' NOT NULL, 
	is_nan BOOLEAN DEFAULT '0' NOT NULL, 
	CONSTRAINT metric_pk PRIMARY KEY ("key", timestamp, step, run_uuid, value, is_nan), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid), 
	CHECK (is_nan IN (0, 1))
);
INSERT INTO "metrics" VALUES('lqr_cost',1.71496221255488876522e+01,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.00145581230185265475e+00,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',1.19293715222734575398e-01,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',20.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('l1_norm',9.68839830707993243663e+00,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('l1_induced',7.0186589363492,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('delta_norm',1.20449779165456016816e-16,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('objective',1.71496221255488876522e+01,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('nonzeros',2318.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('links',90.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('hops_needed',9.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('speed_needed',9.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('on_support',0.0,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',1.84523271999978533131e-01,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',1.1324292000040259154e-02,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.69734199998583790147e-03,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',1.12518720000025496119e-02,1797742865374,'d05f5cca1a1a44a2a5a1683d696ba00d',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742865421,'d13ba08cc0b9444fa02091079c50cdf8',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',7.41948399996772423037e-03,1797742865421,'d13ba08cc0b9444fa02091079c50cdf8',0,0);
INSERT INTO "metrics" VALUES('modelling_time_s',2.01155299998845293885e-03,1797742865421,'d13ba08cc0b9444fa02091079c50cdf8',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',3.23128599995925469556e-03,1797742865421,'d13ba08cc0b9444fa02091079c50cdf8',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',7.37088500000027124769e-03,1797742865421,'d13ba08cc0b9444fa02091079c50cdf8',0,0);
INSERT INTO "metrics" VALUES('lqr_cost',2.21667882514705496524e+01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.29443428968783202925e+00,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('optimality_gap',2.76913638217197277668e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',8.4721359614097679902e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',20.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('l1_norm',9.69677140102272794308e+00,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('l1_induced',7.3842746213375516362e+00,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('delta_norm',1.08363639111232271106e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('objective',1.29779235414621666681e+02,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('nonzeros',1101.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('links',34.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('hops_needed',2.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',1.8790139399999361558e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',1.64301031999968927266e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('modelling_time_s',5.6475863999992270692e-02,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',1.05638605000024199398e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',1.64182647000018278049e-01,1797742866207,'6bab3115b9ca4808bc630a0daf8f9dd4',0,0);
INSERT INTO "metrics" VALUES('lqr_cost',1.76956229160285722907e+01,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.03333964397722755101e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('optimality_gap',1.93530060326463360098e-02,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',0.850557152876718,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',6.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('l1_norm',1.42882248174820514208e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('l1_induced',1.00000004295807887189e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('delta_norm',1.00000000108041242619e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('objective',2.49134721218224086669e+00,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('cl_diff_x',1.83110423167813424205e-01,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('cl_diff_u',2.89517953830187468877e-01,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('truncation_error',1.20449779165456016816e-16,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('nonzeros',75.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('links',34.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('hops_needed',2.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',4.36013439999669571989e-02,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',6.01616800000215334875e-02,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.31652899993650862597e-03,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',8.24944699996876806835e-03,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('modelling_time_s',0.047415964000038,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('step_two_time_s',5.073566900000514579e-02,1797742866335,'a71320f5737c483ea05faa97c0925b5f',0,0);
INSERT INTO "metrics" VALUES('delta_weight',0.01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempts',2.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('lqr_cost',1.74251864386478061419e+01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.01754744866535906666e+00,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('optimality_gap',3.77456398134867754379e-03,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',7.59137990032492382397e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',23.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('l1_norm',6.80845451044425509223e+00,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('l1_induced',3.7100749133865695839e+00,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('delta_norm',5.51298933715115180298e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('objective',4.92479413689303480161e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('cl_diff_x',1.10166072969128198133e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('cl_diff_u',2.6811488489104140509e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('truncation_error',1.20449779165456016816e-16,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('nonzeros',1101.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('links',34.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('hops_needed',2.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',1.86222454000017023645e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',7.03451490000020385195e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.26640733000056115997e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',1.17336399999885543365e-02,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('modelling_time_s',1.24826365000046735076e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('step_two_time_s',6.90793465000012929522e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempt_delta_weight',0.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempt_certified',0.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempt_iterations',2.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempt_radius_bound',4.83283661549935368399e+03,1797742867284,'f6f29227cde74677a6418efe95b397f3',0,0);
INSERT INTO "metrics" VALUES('attempt_delta_weight',0.01,1797742867284,'f6f29227cde74677a6418efe95b397f3',1,0);
INSERT INTO "metrics" VALUES('attempt_certified',1.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',1,0);
INSERT INTO "metrics" VALUES('attempt_iterations',23.0,1797742867284,'f6f29227cde74677a6418efe95b397f3',1,0);
INSERT INTO "metrics" VALUES('attempt_radius_bound',8.38963357266010900659e-01,1797742867284,'f6f29227cde74677a6418efe95b397f3',1,0);
INSERT INTO "metrics" VALUES('lqr_cost',1.77061441042862313111e+01,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.03395403099146143688e+00,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('optimality_gap',1.99590770892219548926e-02,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',0.851230618775377,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',2.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('l1_norm',1.42700026594639917121e+00,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('l1_induced',1.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('delta_norm',1.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('nonzeros',18.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('links',5.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('hops_needed',1.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',0.0245937720000029,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',2.88865999999643463524e-03,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.58541999989847681717e-04,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',4.65391000034287571907e-04,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('step_two_time_s',2.40193500002305881935e-03,1797742867369,'3ad61b8a3c4e480b87a6bbbe25c2acc9',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',2.01283959397973655214e+00,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',1.23324712678953973821e+00,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('l1_norm',3.83398775129410784856e+00,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('l1_induced',4.28930329339001392696e+00,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('delta_norm',3.2766629055522376035e+00,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('nonzeros',18.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('links',5.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('hops_needed',1.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',1.0589997000010953343e-02,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',6.19901599998229357879e-03,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.69773899999381683301e-03,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',4.70586900001990215969e-03,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('step_two_time_s',1.46079000001009262632e-03,1797742872521,'c796c3e3a7b84f38ab370fe024ced2ba',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',2.14369999866903526708e-05,1797742872533,'37e12b7c56e247f582a4493fb3775ecf',0,0);
INSERT INTO "metrics" VALUES('lqr_cost',1.77023653278084971418e+01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('lqr_cost_ratio',1.03373336853958264214e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('lqr_lower_bound_ratio',1.01372109353855499591e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('optimality_gap',1.97414013860277570699e-02,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('spectral_radius',8.51209143486261199385e-01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('certificate_iterations',6.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('l1_norm',1.42776064022009885334e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('l1_induced',1.00000004429748545753e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('delta_norm',1.00000000110777631512e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('objective',2.47944980206794340915e+00,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('cl_diff_x',1.70934708821693037705e-01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('cl_diff_u',0.284749169701673,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('truncation_error',2.04833898419987531225e-02,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('nonzeros',75.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('links',34.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('hops_needed',2.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('speed_needed',1.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('active_inputs',3.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('on_support',1.0,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('analysis_time_s',7.65811899999562228913e-02,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('solve_time_s',1.33902279000039925449e-01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('step_one_time_s',1.34138260000327136367e-02,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('modelling_time_s',1.0231375699999034623e-01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('solver_time_s',4.85483399995700892759e-03,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
INSERT INTO "metrics" VALUES('step_two_time_s',1.0815731000002415385e-01,1797742879568,'ffb4a5d3ddef4b8bb096c6e1220d21d1',0,0);
CREATE TABLE "model_definitions" (
	model_definition_id VARCHAR(36) NOT NULL, 
	name VARCHAR(255) NOT NULL, 
	secret_id VARCHAR(36), 
	provider VARCHAR(64) NOT NULL, 
	model_name VARCHAR(256) NOT NULL, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_definitions_pk PRIMARY KEY (model_definition_id), 
	CONSTRAINT fk_model_definitions_secret_id FOREIGN KEY(secret_id) REFERENCES secrets (secret_id) ON DELETE SET NULL, 
	CONSTRAINT uq_model_definitions_workspace_name UNIQUE (workspace, name)
);
CREATE TABLE "model_version_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_tag_pk PRIMARY KEY (workspace, "key", name, version), 
	CONSTRAINT fk_model_version_tags_model_versions FOREIGN KEY(workspace, name, version) REFERENCES model_versions (workspace, name, version) ON UPDATE CASCADE
);
CREATE TABLE "model_versions" (
	name VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	user_id VARCHAR(256), 
	current_stage VARCHAR(20), 
	source VARCHAR(500), 
	run_id VARCHAR(32), 
	status VARCHAR(20), 
	status_message VARCHAR(500), 
	run_link VARCHAR(500), 
	storage_location VARCHAR(500), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT model_version_pk PRIMARY KEY (workspace, name, version), 
	CONSTRAINT fk_model_versions_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE online_scoring_configs (
	online_scoring_config_id VARCHAR(36) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	sample_rate FLOAT NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	filter_string TEXT, 
	CONSTRAINT online_scoring_config_pk PRIMARY KEY (online_scoring_config_id), 
	CONSTRAINT fk_online_scoring_configs_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE, 
	CONSTRAINT fk_online_scoring_configs_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id)
);
CREATE TABLE "params" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000) NOT NULL, 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT param_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "params" VALUES('method.horizon','20','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.order','null','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.zero_last_tap','true','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.delta_weight','null','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.objective._target_','twostep.Objective','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.objective.h2','1.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.objective.l1','0.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.objective.actuators','0.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.objective.terms','[]','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method._target_','twostep.centralized','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('timeout_s','null','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('threads','1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.n','10','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.coupling','0.4','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.rho','1.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.density','0.3','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.jitter','0.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant.seed','0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('constraint.hops','2','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('constraint.speed','1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('constraint.delay','0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('solver.name','auto','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('experiment','guarded','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('solver','auto','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method','centralized','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('constraint','local_delay','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('plant','chain','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "params" VALUES('method.horizon','20','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.order','null','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.zero_last_tap','true','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.delta_weight','null','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.objective._target_','twostep.Objective','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.objective.h2','1.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.objective.l1','0.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.objective.actuators','0.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.objective.terms','[]','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method._target_','twostep.constrained_cl','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('timeout_s','null','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('threads','1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.n','10','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.coupling','0.4','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.rho','1.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.density','0.3','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.jitter','0.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant.seed','0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('constraint.hops','2','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('constraint.speed','1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('constraint.delay','0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('solver.name','auto','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('experiment','guarded','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('solver','auto','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method','constrained_cl','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('constraint','local_delay','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('plant','chain','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "params" VALUES('method.horizon','20','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.order','null','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.zero_last_tap','true','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.delta_weight','1000.0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method._target_','twostep.virtually_local','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.delta_norm','l1_induced','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.terms','[]','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('timeout_s','null','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('threads','1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.n','10','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.coupling','0.4','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.rho','1.0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.density','0.3','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.jitter','0.0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant.seed','0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('constraint.hops','2','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('constraint.speed','1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('constraint.delay','0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('solver.name','auto','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('experiment','guarded','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('solver','auto','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method','virtually_local','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('constraint','local_delay','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('plant','chain','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "params" VALUES('method.horizon','20','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.order','2','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.zero_last_tap','true','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.delta_weight','1.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.objective._target_','twostep.Objective','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.objective.h2','1.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.objective.l1','0.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.objective.actuators','0.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.objective.terms','[]','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one._target_','twostep.StepOne','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.source','fir','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.path','null','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.locality._target_','twostep.Locality','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.locality.hops','null','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.locality.speed','null','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.step_one.locality.delay','0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method._target_','twostep.two_step','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.l1_weight','1.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.error_norm','frobenius','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.delta_norm','l1_induced','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.size_norm','l1_induced','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.gamma','null','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.escalate','false','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.attempts','8','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.delay_weight','0.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.locality_weight','0.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.terms','[]','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('timeout_s','null','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('threads','1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.n','10','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.coupling','0.4','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.rho','1.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.density','0.3','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.jitter','0.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant.seed','0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('constraint.hops','2','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('constraint.speed','1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('constraint.delay','0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('solver.name','auto','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('experiment','guarded','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('solver','auto','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method','two_step_low_order','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('constraint','local_delay','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('plant','chain','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "params" VALUES('method.horizon','20','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.order','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.zero_last_tap','true','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.delta_weight','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.objective._target_','twostep.Objective','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.objective.h2','1.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.objective.l1','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.objective.actuators','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.objective.terms','[]','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one._target_','twostep.StepOne','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.source','fir','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.path','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.locality._target_','twostep.Locality','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.locality.hops','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.locality.speed','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.step_one.locality.delay','0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method._target_','twostep.two_step','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.l1_weight','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.error_norm','frobenius','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.delta_norm','l1_induced','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.size_norm','l1_induced','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.gamma','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.escalate','true','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.attempts','8','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.delay_weight','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.locality_weight','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.terms','[]','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('timeout_s','null','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('threads','1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.n','10','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.coupling','0.4','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.rho','1.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.density','0.3','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.jitter','0.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant.seed','0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('constraint.hops','2','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('constraint.speed','1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('constraint.delay','0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('solver.name','auto','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('experiment','guarded','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('solver','auto','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method','two_step_escalating','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('constraint','local_delay','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('plant','chain','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "params" VALUES('method.horizon','20','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method.order','null','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method.zero_last_tap','true','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method.delta_weight','null','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method._target_','twostep.lqr_truncated','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('timeout_s','null','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('threads','1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.n','10','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.coupling','0.4','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.rho','1.0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.density','0.3','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.jitter','0.0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant.seed','0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('constraint.hops','2','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('constraint.speed','1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('constraint.delay','0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('solver.name','auto','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('experiment','guarded','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('solver','auto','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method','lqr_truncated','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('constraint','local_delay','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('plant','chain','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "params" VALUES('method.horizon','20','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method.order','null','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method.zero_last_tap','true','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method.delta_weight','null','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method._target_','twostep.lqr_truncated','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('timeout_s','null','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('threads','1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.n','10','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.coupling','0.4','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.rho','1.5','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.density','0.3','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.jitter','0.0','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant.seed','0','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('constraint.hops','2','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('constraint.speed','1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('constraint.delay','0','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver.name','clarabel','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver.options.max_iter','200','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver.options.tol_gap_abs','1e-08','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver.options.tol_gap_rel','1e-08','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver.options.tol_feas','1e-08','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('problem','chain_very_unstable','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('solver','clarabel','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method','lqr_truncated','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('constraint','local_delay','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('plant','chain','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "params" VALUES('method.horizon','20','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.order','2','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.zero_last_tap','true','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.delta_weight','0.1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method._target_','twostep.two_step_local','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.ridge','0.0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.l1_weight','0.0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.halo','4','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.tile','16','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.escalate','true','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.attempts','6','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.workers','1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.scheduler','null','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('timeout_s','null','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('threads','1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.n','10','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.coupling','0.4','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.rho','1.5','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.density','0.3','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.jitter','0.0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant.seed','0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('constraint.hops','2','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('constraint.speed','1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('constraint.delay','0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver.name','clarabel','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver.options.max_iter','200','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver.options.tol_gap_abs','1e-08','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver.options.tol_gap_rel','1e-08','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver.options.tol_feas','1e-08','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('problem','chain_very_unstable','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('solver','clarabel','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method','two_step_local','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('constraint','local_delay','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('plant','chain','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "params" VALUES('method.horizon','20','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.order','2','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.zero_last_tap','true','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.delta_weight','1.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.objective._target_','twostep.Objective','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.objective.h2','1.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.objective.l1','0.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.objective.actuators','0.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.objective.terms','[]','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one._target_','twostep.StepOne','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.source','riccati','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.path','null','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.locality._target_','twostep.Locality','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.locality.hops','null','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.locality.speed','null','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.step_one.locality.delay','0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method._target_','twostep.two_step','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.l1_weight','1.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.error_norm','frobenius','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.delta_norm','l1_induced','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.size_norm','l1_induced','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.gamma','null','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.escalate','false','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.attempts','8','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.delay_weight','0.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.locality_weight','0.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method.terms','[]','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('timeout_s','null','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('threads','1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant._target_','twostep.chain','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.n','10','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.coupling','0.4','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.rho','1.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.density','0.3','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.jitter','0.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant.seed','0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('constraint._target_','twostep.Locality','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('constraint.hops','2','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('constraint.speed','1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('constraint.delay','0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('solver._target_','twostep.Solver','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('solver.name','auto','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('solver','auto','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('method','two_step_riccati','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('constraint','local_delay','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "params" VALUES('plant','chain','ffb4a5d3ddef4b8bb096c6e1220d21d1');
CREATE TABLE "registered_model_aliases" (
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_alias_pk PRIMARY KEY (workspace, name, alias), 
	CONSTRAINT fk_registered_model_aliases_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE "registered_model_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(5000), 
	name VARCHAR(256) NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_tag_pk PRIMARY KEY (workspace, "key", name), 
	CONSTRAINT fk_registered_model_tags_registered_models FOREIGN KEY(workspace, name) REFERENCES registered_models (workspace, name) ON UPDATE CASCADE
);
CREATE TABLE "registered_models" (
	name VARCHAR(256) NOT NULL, 
	creation_time BIGINT, 
	last_updated_time BIGINT, 
	description VARCHAR(5000), 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT registered_model_pk PRIMARY KEY (workspace, name)
);
CREATE TABLE review_queue_items (
	queue_id VARCHAR(36) NOT NULL, 
	item_type VARCHAR(16) NOT NULL, 
	item_id VARCHAR(50) NOT NULL, 
	status VARCHAR(16) NOT NULL, 
	completed_by VARCHAR(250), 
	completed_time_ms BIGINT, 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	CONSTRAINT review_queue_items_pk PRIMARY KEY (queue_id, item_id), 
	CONSTRAINT fk_review_queue_items_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_label_schemas (
	queue_id VARCHAR(36) NOT NULL, 
	schema_id VARCHAR(36) NOT NULL, 
	CONSTRAINT review_queue_label_schemas_pk PRIMARY KEY (queue_id, schema_id), 
	CONSTRAINT fk_review_queue_label_schemas_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queue_users (
	queue_id VARCHAR(36) NOT NULL, 
	user_id VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queue_users_pk PRIMARY KEY (queue_id, user_id), 
	CONSTRAINT fk_review_queue_users_queue_id FOREIGN KEY(queue_id) REFERENCES review_queues (queue_id) ON DELETE CASCADE
);
CREATE TABLE review_queues (
	queue_id VARCHAR(36) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	name VARCHAR(250) NOT NULL, 
	queue_type VARCHAR(16) NOT NULL, 
	created_by VARCHAR(255), 
	creation_time_ms BIGINT NOT NULL, 
	last_update_time_ms BIGINT NOT NULL, 
	name_key VARCHAR(250) NOT NULL, 
	CONSTRAINT review_queues_pk PRIMARY KEY (queue_id), 
	CONSTRAINT fk_review_queues_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE, 
	CONSTRAINT uq_review_queues_experiment_name_key UNIQUE (experiment_id, name_key)
);
CREATE TABLE "runs" (
	run_uuid VARCHAR(32) NOT NULL, 
	name VARCHAR(250), 
	source_type VARCHAR(20), 
	source_name VARCHAR(500), 
	entry_point_name VARCHAR(50), 
	user_id VARCHAR(256), 
	status VARCHAR(9), 
	start_time BIGINT, 
	end_time BIGINT, 
	source_version VARCHAR(50), 
	lifecycle_stage VARCHAR(20), 
	artifact_uri VARCHAR(200), 
	experiment_id INTEGER, deleted_time BIGINT, 
	CONSTRAINT run_pk PRIMARY KEY (run_uuid), 
	CONSTRAINT source_type CHECK (source_type IN ('NOTEBOOK', 'JOB', 'LOCAL', 'UNKNOWN', 'PROJECT')), 
	CONSTRAINT runs_lifecycle_stage CHECK (lifecycle_stage IN ('active', 'deleted')), 
	FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CHECK (status IN ('SCHEDULED', 'FAILED', 'FINISHED', 'RUNNING', 'KILLED'))
);
INSERT INTO "runs" VALUES('a4898de9f5dd4d78828f15bae1247dda','guarded','UNKNOWN','','','unknown','FINISHED',1797742863675,1797742867369,'','active','file:///anonymous/results/artifacts/a4898de9f5dd4d78828f15bae1247dda/artifacts',1,NULL);
INSERT INTO "runs" VALUES('d05f5cca1a1a44a2a5a1683d696ba00d','centralized chain','UNKNOWN','','','unknown','FINISHED',1797742865320,1797742865374,'','active','file:///anonymous/results/artifacts/d05f5cca1a1a44a2a5a1683d696ba00d/artifacts',1,NULL);
INSERT INTO "runs" VALUES('d13ba08cc0b9444fa02091079c50cdf8','constrained_cl chain','UNKNOWN','','','unknown','FINISHED',1797742865404,1797742865421,'','active','file:///anonymous/results/artifacts/d13ba08cc0b9444fa02091079c50cdf8/artifacts',1,NULL);
INSERT INTO "runs" VALUES('6bab3115b9ca4808bc630a0daf8f9dd4','virtually_local chain','UNKNOWN','','','unknown','FINISHED',1797742865436,1797742866207,'','active','file:///anonymous/results/artifacts/6bab3115b9ca4808bc630a0daf8f9dd4/artifacts',1,NULL);
INSERT INTO "runs" VALUES('a71320f5737c483ea05faa97c0925b5f','two_step_low_order chain','UNKNOWN','','','unknown','FINISHED',1797742866241,1797742866335,'','active','file:///anonymous/results/artifacts/a71320f5737c483ea05faa97c0925b5f/artifacts',1,NULL);
INSERT INTO "runs" VALUES('f6f29227cde74677a6418efe95b397f3','two_step_escalating chain','UNKNOWN','','','unknown','FINISHED',1797742866348,1797742867284,'','active','file:///anonymous/results/artifacts/f6f29227cde74677a6418efe95b397f3/artifacts',1,NULL);
INSERT INTO "runs" VALUES('3ad61b8a3c4e480b87a6bbbe25c2acc9','lqr_truncated chain','UNKNOWN','','','unknown','FINISHED',1797742867334,1797742867369,'','active','file:///anonymous/results/artifacts/3ad61b8a3c4e480b87a6bbbe25c2acc9/artifacts',1,NULL);
INSERT INTO "runs" VALUES('577d50f5c85c4c51b92e7b79e2e12e55','setbacks','UNKNOWN','','','unknown','FINISHED',1797742870760,1797742872533,'','active','file:///anonymous/results/artifacts/577d50f5c85c4c51b92e7b79e2e12e55/artifacts',1,NULL);
INSERT INTO "runs" VALUES('c796c3e3a7b84f38ab370fe024ced2ba','lqr_truncated chain_very_unstable','UNKNOWN','','','unknown','FINISHED',1797742872481,1797742872521,'','active','file:///anonymous/results/artifacts/c796c3e3a7b84f38ab370fe024ced2ba/artifacts',1,NULL);
INSERT INTO "runs" VALUES('37e12b7c56e247f582a4493fb3775ecf','two_step_local chain_very_unstable','UNKNOWN','','','unknown','FINISHED',1797742872532,1797742872533,'','active','file:///anonymous/results/artifacts/37e12b7c56e247f582a4493fb3775ecf/artifacts',1,NULL);
INSERT INTO "runs" VALUES('5b774f9f87d6485f8c237788cbfcd81c','resumed','UNKNOWN','','','unknown','FINISHED',1797742876378,1797742879568,'','active','file:///anonymous/results/artifacts/5b774f9f87d6485f8c237788cbfcd81c/artifacts',1,NULL);
INSERT INTO "runs" VALUES('ffb4a5d3ddef4b8bb096c6e1220d21d1','two_step_riccati chain','UNKNOWN','','','unknown','FINISHED',1797742878676,1797742879568,'','active','file:///anonymous/results/artifacts/ffb4a5d3ddef4b8bb096c6e1220d21d1/artifacts',1,NULL);
CREATE TABLE scheduler_leases (
	lease_key VARCHAR(255) NOT NULL, 
	acquired_at BIGINT NOT NULL, 
	ttl_seconds INTEGER NOT NULL, 
	CONSTRAINT scheduler_leases_pk PRIMARY KEY (lease_key)
);
CREATE TABLE scorer_versions (
	scorer_id VARCHAR(36) NOT NULL, 
	scorer_version INTEGER NOT NULL, 
	serialized_scorer TEXT NOT NULL, 
	creation_time BIGINT, 
	CONSTRAINT scorer_version_pk PRIMARY KEY (scorer_id, scorer_version), 
	CONSTRAINT fk_scorer_versions_scorer_id FOREIGN KEY(scorer_id) REFERENCES scorers (scorer_id) ON DELETE CASCADE
);
CREATE TABLE scorers (
	experiment_id INTEGER NOT NULL, 
	scorer_name VARCHAR(256) NOT NULL, 
	scorer_id VARCHAR(36) NOT NULL, 
	CONSTRAINT scorer_pk PRIMARY KEY (scorer_id), 
	CONSTRAINT fk_scorers_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE "secrets" (
	secret_id VARCHAR(36) NOT NULL, 
	secret_name VARCHAR(255) NOT NULL, 
	encrypted_value BLOB NOT NULL, 
	wrapped_dek BLOB NOT NULL, 
	kek_version INTEGER NOT NULL, 
	masked_value VARCHAR(500) NOT NULL, 
	provider VARCHAR(64), 
	auth_config TEXT, 
	description TEXT, 
	created_by VARCHAR(255), 
	created_at BIGINT NOT NULL, 
	last_updated_by VARCHAR(255), 
	last_updated_at BIGINT NOT NULL, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT secrets_pk PRIMARY KEY (secret_id), 
	CONSTRAINT uq_secrets_workspace_secret_name UNIQUE (workspace, secret_name)
);
CREATE TABLE skill_aliases (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	alias VARCHAR(256) NOT NULL, 
	version INTEGER NOT NULL, 
	CONSTRAINT skill_aliases_pk PRIMARY KEY (workspace, organization, name, alias), 
	CONSTRAINT skill_aliases_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_tags_pk PRIMARY KEY (workspace, organization, name, "key"), 
	CONSTRAINT skill_tags_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_version_tags (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value TEXT, 
	CONSTRAINT skill_version_tags_pk PRIMARY KEY (workspace, organization, name, version, "key"), 
	CONSTRAINT skill_version_tags_version_fkey FOREIGN KEY(workspace, organization, name, version) REFERENCES skill_versions (workspace, organization, name, version) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skill_versions (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	version INTEGER NOT NULL, 
	source_type VARCHAR(20), 
	source VARCHAR(2048), 
	ref VARCHAR(2048), 
	subpath VARCHAR(2048), 
	digest VARCHAR(64), 
	status VARCHAR(20) DEFAULT 'active' NOT NULL, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skill_versions_pk PRIMARY KEY (workspace, organization, name, version), 
	CONSTRAINT skill_versions_skill_fkey FOREIGN KEY(workspace, organization, name) REFERENCES skills (workspace, organization, name) ON DELETE CASCADE ON UPDATE CASCADE
);
CREATE TABLE skills (
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	organization VARCHAR(64) DEFAULT '' NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	description TEXT, 
	icons JSON, 
	search_text TEXT, 
	created_by VARCHAR(256), 
	last_updated_by VARCHAR(256), 
	created_at BIGINT NOT NULL, 
	last_updated_at BIGINT NOT NULL, 
	CONSTRAINT skills_pk PRIMARY KEY (workspace, organization, name)
);
CREATE TABLE span_metrics (
	trace_id VARCHAR(50) NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT span_metrics_pk PRIMARY KEY (trace_id, span_id, "key"), 
	CONSTRAINT fk_span_metrics_span FOREIGN KEY(trace_id, span_id) REFERENCES spans (trace_id, span_id) ON DELETE CASCADE
);
CREATE TABLE "spans" (
	trace_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	span_id VARCHAR(50) NOT NULL, 
	parent_span_id VARCHAR(50), 
	name TEXT, 
	type VARCHAR(500), 
	status VARCHAR(50) NOT NULL, 
	start_time_unix_nano BIGINT NOT NULL, 
	end_time_unix_nano BIGINT, 
	duration_ns BIGINT GENERATED ALWAYS AS (end_time_unix_nano - start_time_unix_nano) STORED, 
	content TEXT NOT NULL, 
	input_cost FLOAT, 
	output_cost FLOAT, 
	total_cost FLOAT, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	CONSTRAINT spans_pk PRIMARY KEY (trace_id, span_id), 
	CONSTRAINT fk_spans_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id), 
	CONSTRAINT fk_spans_trace_id FOREIGN KEY(trace_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE sql_assessment_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_assessment_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_span_cost_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	model_name VARCHAR(500), 
	model_provider VARCHAR(500), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	CONSTRAINT sql_span_cost_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_metric_daily_rollups (
	id INTEGER NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	metric_name VARCHAR(250) NOT NULL, 
	grouping_set VARCHAR(50) NOT NULL, 
	trace_status VARCHAR(50), 
	sample_count BIGINT NOT NULL, 
	sum_value FLOAT, 
	min_value FLOAT, 
	max_value FLOAT, 
	p50_value FLOAT, 
	p90_value FLOAT, 
	p99_value FLOAT, 
	CONSTRAINT sql_trace_metric_daily_rollups_pk PRIMARY KEY (id)
);
CREATE TABLE sql_trace_rollup_rebuild_queue (
	experiment_id INTEGER NOT NULL, 
	rollup_day DATE NOT NULL, 
	rollup_family VARCHAR(50) NOT NULL, 
	CONSTRAINT sql_trace_rollup_rebuild_queue_pk PRIMARY KEY (experiment_id, rollup_day, rollup_family)
);
CREATE TABLE "tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	run_uuid VARCHAR(32) NOT NULL, 
	CONSTRAINT tag_pk PRIMARY KEY ("key", run_uuid), 
	FOREIGN KEY(run_uuid) REFERENCES runs (run_uuid)
);
INSERT INTO "tags" VALUES('twostep.sweep','20261220-050103-f5084855','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('twostep.folder','/anonymous/results/sweeps/20261220-050103-f5084855','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('command','twostep run -m --config-dir conf experiment=guarded plots=false experiment=guarded','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('jobs','6','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('workers','1','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('launcher','basic','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('host','anonymous','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('git_dirty','false','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.python','3.11.7','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.scs','3.4.0','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('mlflow.runName','guarded','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/1-centralized','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('status','solved','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('method','centralized','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('solver','structured','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('threads','1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('workers','1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('launcher','basic','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('host','anonymous','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('git_dirty','false','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.python','3.11.7','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.scs','3.4.0','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.runName','centralized chain','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/2-constrained_cl','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('status','infeasible','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('reason','a disturbance at nodes 1, 2, 3, 4, 5, 6, 7, 9, 10 cannot be contained on the support in 19 steps','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('method','constrained_cl','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('solver','auto','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('threads','1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('workers','1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('launcher','basic','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('host','anonymous','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('git_dirty','false','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.python','3.11.7','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.scs','3.4.0','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('mlflow.runName','constrained_cl chain','d13ba08cc0b9444fa02091079c50cdf8');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/3-virtually_local','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('status','solved','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('method','virtually_local','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('solver','clarabel','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('threads','1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('workers','1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('launcher','basic','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('host','anonymous','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('git_dirty','false','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.python','3.11.7','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.scs','3.4.0','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('mlflow.runName','virtually_local chain','6bab3115b9ca4808bc630a0daf8f9dd4');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/4-two_step_low_order','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('status','solved','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('method','two_step_low_order','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('solver','clarabel','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('threads','1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('workers','1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('launcher','basic','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('host','anonymous','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('git_dirty','false','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.python','3.11.7','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.scs','3.4.0','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('mlflow.runName','two_step_low_order chain','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/5-two_step_escalating','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('status','solved','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('method','two_step_escalating','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('solver','clarabel','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('threads','1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('workers','1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('launcher','basic','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('host','anonymous','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('git_dirty','false','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.python','3.11.7','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.scs','3.4.0','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('mlflow.runName','two_step_escalating chain','f6f29227cde74677a6418efe95b397f3');
INSERT INTO "tags" VALUES('twostep.job','20261220-050103-f5084855/6-lqr_truncated','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('status','solved','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('method','lqr_truncated','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('solver','structured','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('threads','1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('workers','1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('launcher','basic','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('host','anonymous','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('git_dirty','false','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.python','3.11.7','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.scs','3.4.0','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.parentRunId','a4898de9f5dd4d78828f15bae1247dda','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.runName','lqr_truncated chain','3ad61b8a3c4e480b87a6bbbe25c2acc9');
INSERT INTO "tags" VALUES('mlflow.note.content','    method               status      cost/LQR     gap  radius  l1_norm    time
    --------------------------------------------------------------------------
    centralized          solved       1.00146       -   0.119    9.688   11 ms
    constrained_cl       infeasible         -       -       -        -  7.4 ms
    virtually_local      solved       1.29443  27.69%   0.847    9.697  164 ms
    two_step_low_order   solved       1.03334   1.94%   0.851    1.429   60 ms
    two_step_escalating  solved       1.01755   0.38%   0.759    6.808  703 ms
    lqr_truncated        solved       1.03395   2.00%   0.851    1.427  2.9 ms

    constrained_cl chain: a disturbance at nodes 1, 2, 3, 4, 5, 6, 7, 9, 10 cannot be contained on the support in 19 steps
','a4898de9f5dd4d78828f15bae1247dda');
INSERT INTO "tags" VALUES('twostep.sweep','20261220-050110-0301c9cd','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('twostep.folder','/anonymous/results/sweeps/20261220-050110-0301c9cd','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('command','twostep run -m plots=false sweep_name=setbacks problem=chain_very_unstable solver=clarabel method=lqr_truncated,two_step_local','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('jobs','2','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('workers','1','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('launcher','basic','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('host','anonymous','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('git_dirty','false','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.python','3.11.7','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.scs','3.4.0','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('mlflow.runName','setbacks','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('twostep.job','20261220-050110-0301c9cd/1-lqr_truncated','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('status','unstable','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('reason','the internal dynamics have a mode of modulus 1.233','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('method','lqr_truncated','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('solver','structured','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('threads','1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('workers','1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('launcher','basic','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('host','anonymous','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('git_dirty','false','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.python','3.11.7','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.scs','3.4.0','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('mlflow.parentRunId','577d50f5c85c4c51b92e7b79e2e12e55','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('mlflow.runName','lqr_truncated chain_very_unstable','c796c3e3a7b84f38ab370fe024ced2ba');
INSERT INTO "tags" VALUES('twostep.job','20261220-050110-0301c9cd/2-two_step_local','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('status','skipped','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('reason','two_step_local solves its columns directly; use solver=auto','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('method','two_step_local','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('solver','clarabel','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('threads','1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('workers','1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('launcher','basic','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('host','anonymous','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('git_dirty','false','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.python','3.11.7','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.scs','3.4.0','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.parentRunId','577d50f5c85c4c51b92e7b79e2e12e55','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.runName','two_step_local chain_very_unstable','37e12b7c56e247f582a4493fb3775ecf');
INSERT INTO "tags" VALUES('mlflow.note.content','    method          status    radius  l1_norm    time
    -------------------------------------------------
    lqr_truncated   unstable   1.233    3.834  6.2 ms
    two_step_local  skipped        -        -  0.0 ms

    lqr_truncated chain_very_unstable: the internal dynamics have a mode of modulus 1.233
    two_step_local chain_very_unstable: two_step_local solves its columns directly; use solver=auto
','577d50f5c85c4c51b92e7b79e2e12e55');
INSERT INTO "tags" VALUES('twostep.sweep','20261220-050116-8f428929','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('twostep.folder','/anonymous/results/sweeps/20261220-050116-8f428929','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('command','twostep run -m plots=false sweep_name=resumed resume=true method=centralized,two_step_low_order,two_step_riccati','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('jobs','3','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('workers','1','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('launcher','basic','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('host','anonymous','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('git_dirty','false','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.python','3.11.7','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.scs','3.4.0','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('mlflow.runName','resumed','5b774f9f87d6485f8c237788cbfcd81c');
INSERT INTO "tags" VALUES('twostep.job','20261220-050116-8f428929/3-two_step_riccati','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('status','solved','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('method','two_step_riccati','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('solver','clarabel','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('threads','1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('workers','1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('launcher','basic','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('host','anonymous','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('git_dirty','false','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.python','3.11.7','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.twostep','0.1.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.numpy','2.4.6','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.scipy','1.17.1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.cvxpy','1.9.4','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.clarabel','0.11.1','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.scs','3.4.0','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.mosek','11.2.9','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.hydra-core','1.3.8','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('version.mlflow','3.18.2','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('mlflow.source.git.commit','af6c64b533944b4563838d022d6f0e774bc3c591','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('mlflow.source.name','twostep','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('mlflow.source.type','LOCAL','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('mlflow.parentRunId','5b774f9f87d6485f8c237788cbfcd81c','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('mlflow.runName','two_step_riccati chain','ffb4a5d3ddef4b8bb096c6e1220d21d1');
INSERT INTO "tags" VALUES('twostep.reused_by.20261220-050116-8f428929','true','a71320f5737c483ea05faa97c0925b5f');
INSERT INTO "tags" VALUES('twostep.reused_by.20261220-050116-8f428929','true','d05f5cca1a1a44a2a5a1683d696ba00d');
INSERT INTO "tags" VALUES('mlflow.note.content','    method              status  cost/LQR    gap  radius  l1_norm    time
    --------------------------------------------------------------------
    centralized         solved   1.00146      -   0.119    9.688   11 ms
    two_step_low_order  solved   1.03334  1.94%   0.851    1.429   60 ms
    two_step_riccati    solved   1.03373  1.97%   0.851    1.428  134 ms
','5b774f9f87d6485f8c237788cbfcd81c');
CREATE TABLE "trace_info" (
	request_id VARCHAR(50) NOT NULL, 
	experiment_id INTEGER NOT NULL, 
	timestamp_ms BIGINT NOT NULL, 
	execution_time_ms BIGINT, 
	status VARCHAR(50) NOT NULL, 
	client_request_id VARCHAR(50), 
	request_preview VARCHAR(1000), 
	response_preview VARCHAR(1000), 
	db_payload_generation INTEGER DEFAULT '0' NOT NULL, trace_name VARCHAR(4096), session_id VARCHAR(250), input_tokens BIGINT, output_tokens BIGINT, total_tokens BIGINT, cache_read_input_tokens BIGINT, cache_creation_input_tokens BIGINT, cache_creation_input_tokens_above_1hr BIGINT, input_cost FLOAT, output_cost FLOAT, total_cost FLOAT, 
	CONSTRAINT trace_info_pk PRIMARY KEY (request_id), 
	CONSTRAINT fk_trace_info_experiment_id FOREIGN KEY(experiment_id) REFERENCES experiments (experiment_id) ON DELETE CASCADE
);
CREATE TABLE trace_metrics (
	request_id VARCHAR(50) NOT NULL, 
	"key" VARCHAR(250) NOT NULL, 
	value FLOAT, 
	CONSTRAINT trace_metrics_pk PRIMARY KEY (request_id, "key"), 
	CONSTRAINT fk_trace_metrics_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_request_metadata" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_request_metadata_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_request_metadata_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE "trace_tags" (
	"key" VARCHAR(250) NOT NULL, 
	value VARCHAR(8000), 
	request_id VARCHAR(50) NOT NULL, 
	CONSTRAINT trace_tag_pk PRIMARY KEY ("key", request_id), 
	CONSTRAINT fk_trace_tags_request_id FOREIGN KEY(request_id) REFERENCES trace_info (request_id) ON DELETE CASCADE
);
CREATE TABLE webhook_events (
	webhook_id VARCHAR(256) NOT NULL, 
	entity VARCHAR(50) NOT NULL, 
	action VARCHAR(50) NOT NULL, 
	CONSTRAINT webhook_event_pk PRIMARY KEY (webhook_id, entity, action), 
	FOREIGN KEY(webhook_id) REFERENCES webhooks (webhook_id) ON DELETE cascade
);
CREATE TABLE "webhooks" (
	webhook_id VARCHAR(256) NOT NULL, 
	name VARCHAR(256) NOT NULL, 
	description VARCHAR(1000), 
	url VARCHAR(500) NOT NULL, 
	status VARCHAR(20) DEFAULT 'ACTIVE' NOT NULL, 
	secret VARCHAR(1000), 
	creation_timestamp BIGINT, 
	last_updated_timestamp BIGINT, 
	deleted_timestamp BIGINT, 
	workspace VARCHAR(63) DEFAULT 'default' NOT NULL, 
	CONSTRAINT webhook_pk PRIMARY KEY (webhook_id)
);
CREATE TABLE workspaces (
	name VARCHAR(63) NOT NULL, 
	description TEXT, 
	default_artifact_root TEXT, trace_archival_location TEXT, trace_archival_retention VARCHAR(32), 
	CONSTRAINT workspaces_pk PRIMARY KEY (name)
);
INSERT INTO "workspaces" VALUES('default','Default workspace for legacy resources',NULL,NULL,NULL);
CREATE INDEX index_metrics_run_uuid ON metrics (run_uuid);
CREATE INDEX index_latest_metrics_run_uuid ON latest_metrics (run_uuid);
CREATE INDEX index_inputs_destination_type_destination_id_source_type ON inputs (destination_type, destination_id, source_type);
CREATE INDEX index_inputs_input_uuid ON inputs (input_uuid);
CREATE INDEX index_params_run_uuid ON params (run_uuid);
CREATE INDEX index_trace_tags_request_id ON trace_tags (request_id);
CREATE INDEX index_trace_request_metadata_request_id ON trace_request_metadata (request_id);
CREATE INDEX index_tags_run_uuid ON tags (run_uuid);
CREATE INDEX index_datasets_dataset_uuid ON datasets (dataset_uuid);
CREATE INDEX index_datasets_experiment_id_dataset_source_type ON datasets (experiment_id, dataset_source_type);
CREATE INDEX index_logged_model_metrics_model_id ON logged_model_metrics (model_id);
CREATE INDEX index_entity_associations_association_id ON entity_associations (association_id);
CREATE INDEX index_entity_associations_reverse_lookup ON entity_associations (destination_type, destination_id, source_type, source_id);
CREATE INDEX idx_webhook_events_entity ON webhook_events (entity);
CREATE INDEX idx_webhook_events_action ON webhook_events (action);
CREATE INDEX idx_webhook_events_entity_action ON webhook_events (entity, action);
CREATE UNIQUE INDEX index_scorers_experiment_id_scorer_name ON scorers (experiment_id, scorer_name);
CREATE INDEX index_scorer_versions_scorer_id ON scorer_versions (scorer_id);
CREATE INDEX index_evaluation_dataset_tags_dataset_id ON evaluation_dataset_tags (dataset_id);
CREATE INDEX index_evaluation_dataset_records_dataset_id ON evaluation_dataset_records (dataset_id);
CREATE INDEX index_endpoint_model_mappings_endpoint_id ON endpoint_model_mappings (endpoint_id);
CREATE INDEX index_endpoint_model_mappings_model_definition_id ON endpoint_model_mappings (model_definition_id);
CREATE INDEX index_endpoint_tags_endpoint_id ON endpoint_tags (endpoint_id);
CREATE INDEX index_trace_metrics_request_id ON trace_metrics (request_id);
CREATE UNIQUE INDEX unique_endpoint_model_linkage_mapping ON endpoint_model_mappings (endpoint_id, model_definition_id, linkage_type);
CREATE INDEX index_span_metrics_trace_id_span_id ON span_metrics (trace_id, span_id);
CREATE INDEX index_evaluation_datasets_created_time ON evaluation_datasets (created_time);
CREATE INDEX index_evaluation_datasets_name ON evaluation_datasets (name);
CREATE INDEX idx_webhooks_status ON webhooks (status);
CREATE INDEX idx_webhooks_name ON webhooks (name);
CREATE TRIGGER prevent_secrets_aad_mutation
BEFORE UPDATE ON secrets
FOR EACH ROW
WHEN OLD.secret_id != NEW.secret_id OR OLD.secret_name != NEW.secret_name
BEGIN
    SELECT RAISE(ABORT, 'secret_id and secret_name are immutable (used as AAD in encryption)');
END;
CREATE INDEX index_model_definitions_secret_id ON model_definitions (secret_id);
CREATE INDEX index_model_definitions_provider ON model_definitions (provider);
CREATE INDEX index_jobs_name_status_creation_time ON jobs (job_name, workspace, status, creation_time);
CREATE INDEX idx_experiments_workspace ON experiments (workspace);
CREATE INDEX idx_registered_models_workspace ON registered_models (workspace);
CREATE INDEX idx_experiments_workspace_creation_time ON experiments (workspace, creation_time);
CREATE INDEX idx_evaluation_datasets_workspace ON evaluation_datasets (workspace);
CREATE INDEX idx_webhooks_workspace ON webhooks (workspace);
CREATE INDEX idx_secrets_workspace ON secrets (workspace);
CREATE INDEX idx_endpoints_workspace ON endpoints (workspace);
CREATE INDEX idx_model_definitions_workspace ON model_definitions (workspace);
CREATE INDEX idx_budget_policies_workspace ON budget_policies (workspace);
CREATE INDEX index_issues_experiment_id ON issues (experiment_id);
CREATE INDEX index_issues_source_run_id ON issues (source_run_id);
CREATE INDEX index_issues_status ON issues (status);
CREATE INDEX index_metrics_run_uuid_key_step ON metrics (run_uuid, "key", step);
CREATE INDEX idx_guardrails_workspace ON guardrails (workspace);
CREATE INDEX idx_guardrails_scorer ON guardrails (scorer_id, scorer_version);
CREATE INDEX idx_guardrail_configs_endpoint_id ON guardrail_configs (endpoint_id);
CREATE INDEX idx_guardrail_configs_guardrail_id ON guardrail_configs (guardrail_id);
CREATE INDEX idx_model_version_tags_workspace_name_version ON model_version_tags (workspace, name, version);
CREATE INDEX idx_registered_model_tags_workspace_name ON registered_model_tags (workspace, name);
CREATE INDEX index_label_schemas_experiment_id ON label_schemas (experiment_id);
CREATE INDEX index_review_queues_experiment_id ON review_queues (experiment_id);
CREATE INDEX index_review_queue_users_user_id ON review_queue_users (user_id);
CREATE INDEX index_review_queue_items_queue_id_status ON review_queue_items (queue_id, status);
CREATE INDEX index_review_queue_items_item_id ON review_queue_items (item_id);
CREATE INDEX index_review_queue_label_schemas_schema_id ON review_queue_label_schemas (schema_id);
CREATE INDEX idx_mcp_server_versions_latest ON mcp_server_versions (workspace, name, status, version_major DESC, version_minor DESC, version_patch DESC);
CREATE INDEX ix_mcp_access_endpoints_server_name ON mcp_access_endpoints (workspace, server_name);
CREATE INDEX ix_mcp_access_endpoints_version ON mcp_access_endpoints (workspace, server_name, server_version);
CREATE INDEX ix_mcp_access_endpoints_alias ON mcp_access_endpoints (workspace, server_name, server_alias);
CREATE INDEX idx_budget_policies_target_value ON budget_policies (target_value);
CREATE INDEX index_trace_info_experiment_id_timestamp_ms ON trace_info (experiment_id, timestamp_ms);
CREATE INDEX index_trace_info_timestamp_ms_request_id ON trace_info (timestamp_ms, request_id);
CREATE INDEX index_assessments_run_id_created_timestamp ON assessments (run_id, created_timestamp);
CREATE INDEX index_assessments_last_updated_timestamp ON assessments (last_updated_timestamp);
CREATE INDEX index_assessments_trace_id_created_timestamp ON assessments (trace_id, created_timestamp);
CREATE INDEX index_assessments_assessment_type ON assessments (assessment_type);
CREATE INDEX index_spans_experiment_id_type_status ON spans (experiment_id, type, status);
CREATE INDEX index_spans_experiment_id_duration ON spans (experiment_id, duration_ns);
CREATE INDEX index_spans_experiment_id_start_time ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX index_spans_experiment_id_status_type ON spans (experiment_id, status, type);
CREATE INDEX index_trace_info_experiment_id_session_id ON trace_info (experiment_id, session_id);
CREATE INDEX idx_trace_rollups_lookup ON sql_trace_metric_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, trace_status);
CREATE INDEX idx_span_cost_rollups_lookup ON sql_span_cost_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set, model_name, model_provider);
CREATE INDEX idx_assessment_rollups_lookup ON sql_assessment_daily_rollups (experiment_id, rollup_day, metric_name, grouping_set);
CREATE INDEX idx_spans_cost_trace_time_cover ON spans (trace_id, start_time_unix_nano);
CREATE INDEX idx_spans_cost_exp_time_cover ON spans (experiment_id, start_time_unix_nano);
CREATE INDEX idx_assessments_exp_trace_ts ON assessments (experiment_id, trace_timestamp_ms);
CREATE INDEX idx_assessments_exp_trace_ts_name ON assessments (experiment_id, trace_timestamp_ms, name);
CREATE INDEX idx_assessments_exp_name_valid ON assessments (experiment_id, name, valid);
CREATE INDEX index_job_locks_job_id ON job_locks (job_id);
CREATE INDEX index_jobs_status_lease_expires_at ON jobs (status, lease_expires_at);
CREATE INDEX ix_skill_versions_latest_lookup ON skill_versions (workspace, organization, name, status, version);
CREATE INDEX ix_skill_versions_digest ON skill_versions (workspace, organization, name, digest);
CREATE INDEX index_issues_experiment_last_seen ON issues (experiment_id, last_seen_timestamp);
CREATE INDEX index_issues_experiment_updated ON issues (experiment_id, last_updated_timestamp);
CREATE INDEX index_issue_categories_hash ON issue_categories (category_hash);
COMMIT;
